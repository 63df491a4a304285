"""One sentence, four outputs: plain text, Markdown, LaTeX and HTML.

A sentence is a sequence of spans. A `str` is prose and is always escaped, so that nothing taken from a
certificate can become markup. Only `Math` carries LaTeX, and it is built from parsed expressions.
"""

from __future__ import annotations

import html
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from certify.terminal import safe


@dataclass(frozen=True)
class Math:
    """A formula as plain text and as the inside of a LaTeX `$...$`."""

    text: str
    latex: str

    def __add__(self, other: Math) -> Math:
        return Math(self.text + other.text, self.latex + other.latex)


@dataclass(frozen=True)
class Code:
    """Text to be read letter by letter: a word, a digest, a file name."""

    text: str


Span = str | Math | Code
Sentence = Sequence[Span]

GREEK = {
    letter: "\\" + (name.lower() if letter.islower() else name.title())
    for letter in "ΓΔΘΛΞΠΣΦΨΩαβγδεζηθικλμνξπρστυφχψω"
    for name in [unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")]
}

# BibTeX counts braces even after a backslash, so braces are spelled out.
_LATEX_CHARACTERS = {
    **{character: "\\" + character for character in "&%$#_"},
    **{character: "{" + character + "}" for character in "[]*`'"},
    **{letter: rf"\ensuremath{{{command}}}" for letter, command in GREEK.items()},
    "\\": r"\textbackslash{}",
    "{": r"\textbraceleft{}",
    "}": r"\textbraceright{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "@": r"{\char64}",
    "ß": r"{\ss}",
    "ø": r"{\o}",
    "Ø": r"{\O}",
    "ł": r"{\l}",
    "Ł": r"{\L}",
    "æ": r"{\ae}",
    "–": "{--}",
    "—": "{---}",
    "’": "{'}",
}
_LATEX_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_UNBROKEN_RUN = 32  # characters of a digest or a long word between two possible line breaks


def joined(sentences: Iterable[Sentence], separator: str = ", ") -> list[Span]:
    """The sentences as one, with `separator` between them."""
    return [span for sentence in sentences for span in (separator, *sentence)][1:]


def as_text(sentence: Sentence) -> str:
    return safe("".join(span if isinstance(span, str) else span.text for span in sentence))


def escape_html(text: str) -> str:
    """For an element's content or a quoted attribute."""
    return html.escape(safe(text))


def as_html(sentence: Sentence) -> str:
    def convert(span: Span) -> str:
        text = escape_html(as_text([span]))
        if isinstance(span, Math):
            return f"<var>{text}</var>"
        return f"<code>{text}</code>" if isinstance(span, Code) else text

    return "".join(map(convert, sentence))


def as_markdown(sentence: Sentence) -> str:
    text = html.escape(as_text(sentence), quote=False)
    return re.sub(r"[\\`*_|$~#@]|\](?=[(\[:])|:(?=//)", lambda match: "\\" + match[0], text)


def as_latex(sentence: Sentence) -> str:
    """Needs no package and no particular font encoding."""

    def convert(span: Span) -> str:
        if isinstance(span, Math):
            return f"${span.latex}$"
        if isinstance(span, str):
            return escape_latex(span)
        runs = (span.text[k : k + _UNBROKEN_RUN] for k in range(0, len(span.text), _UNBROKEN_RUN))
        return r"\texttt{" + r"\allowbreak{}".join(map(escape_latex, runs)) + "}"

    return "".join(map(convert, sentence))


def escape_latex(text: str) -> str:
    """Set `text` literally. A character that the standard fonts lack is shown by its code point."""
    escaped = "".join(map(_latex_character, unicodedata.normalize("NFC", text).replace("--", "-\0-")))
    return escaped.replace("\0", "{}")


def _latex_character(character: str) -> str:
    if character in _LATEX_CHARACTERS:
        return _LATEX_CHARACTERS[character]
    if " " <= character <= "~" or character == "\0":
        return character
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and len(marks) == 1 and marks[0] in _LATEX_ACCENTS:
        return f"{{\\{_LATEX_ACCENTS[marks[0]]}{{{base}}}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"
