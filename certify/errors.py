"""The two ways in which a request can fail. Each carries a message meant for the user."""


class InputError(ValueError):
    """The input is at fault; the message names the cause. Exit code 2."""


class NotProved(Exception):
    """No proof was found, which never means that the statement is false. Exit code 1.

    The message says where the attempt stopped and what to try.
    """
