import errno
import os

import pytest

from certify.errors import InputError
from certify.files import leftover_of, write_atomically


def test_text_is_utf8_with_its_own_line_ends_and_folders_are_made(tmp_path):
    write_atomically(tmp_path / "a" / "b.txt", "σ\r\n\n")
    assert (tmp_path / "a" / "b.txt").read_bytes() == b"\xcf\x83\r\n\n"


@pytest.mark.parametrize(
    ("failure", "seen"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, failure, seen):
    def fail(_):
        raise failure

    (tmp_path / "a").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(seen):
        write_atomically(tmp_path / "a", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}


def test_the_temporary_file_is_recognised_as_a_leftover(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "replace", lambda *_: None)
    write_atomically(tmp_path / "LR.json", "{}")
    assert [leftover_of(name) for name in os.listdir(tmp_path)] == ["LR.json"]
    assert leftover_of("notes.tmp") is None


def test_a_link_is_followed_and_a_pipe_is_not_replaced(tmp_path):
    (tmp_path / "link").symlink_to("target")
    write_atomically(tmp_path / "link", "text")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "target").read_text() == "text"

    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(tmp_path / "pipe", "text")
    assert os.read(reader, 10) == b"text"
    os.close(reader)


def test_a_file_in_place_of_a_folder_is_named(tmp_path):
    (tmp_path / "a").touch()
    with pytest.raises(InputError, match="a file stands where a folder is needed"):
        write_atomically(tmp_path / "a" / "b", "")
