import os
import re
from pathlib import Path

import pytest

from fapmip.formats.text.files import read_text, require_writable, write_text, write_together
from fapmip.model.errors import InputWarning
from tests.formats.support import refusal

TEXT = "request,frequency\nBühne Süd,1\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_unicode_is_read_in_any_form(tmp_path, encoding):
    (tmp_path / "file").write_bytes(TEXT.encode(encoding))
    assert read_text(tmp_path / "file") == TEXT


@pytest.mark.parametrize(
    ("encoding", "text"),
    [("cp1252", TEXT), ("cp1251", "Главная сцена,1\nМалый зал,6\nВход со двора,11\n")],
)
def test_a_guessed_code_page_is_named(tmp_path, encoding, text):
    (tmp_path / "file").write_bytes(text.encode(encoding))
    with pytest.warns(InputWarning, match=f"read as {encoding}"):
        assert read_text(tmp_path / "file") == text


def test_a_binary_file_is_refused(tmp_path):
    (tmp_path / "file").write_bytes(bytes(range(256)) * 4)
    assert re.search("not (a )?text", refusal(tmp_path / "file", call=read_text))


def test_a_stray_byte_does_not_turn_utf8_into_a_code_page(tmp_path):
    (tmp_path / "file").write_bytes(TEXT.encode() + "Café,6\n".encode("cp1252"))
    assert "line 3: this line is not UTF-8" in refusal(tmp_path / "file", call=read_text)


def test_a_failed_write_leaves_every_file_as_it_was(tmp_path, monkeypatch):
    one, other = tmp_path / "one", tmp_path / "other"
    write_together({one: b"old", other: b"old"})
    flushed = []

    def fill_the_disk(descriptor):
        if flushed:
            raise OSError(28, "No space left on device")
        flushed.append(descriptor)

    monkeypatch.setattr(os, "fsync", fill_the_disk)
    assert "no space left" in refusal({one: b"new", other: b"new"}, call=write_together)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old", b"old"]


@pytest.mark.skipif(os.name == "nt", reason="links need privileges on Windows")
def test_a_link_and_a_mode_outlive_a_write(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    write_text(link, "new")
    assert link.is_symlink()
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o600)


def test_a_path_that_cannot_be_written_is_refused_early(tmp_path):
    assert "there is no folder" in refusal(Path(tmp_path, "a", "b"), call=require_writable)
    assert "it is a folder" in refusal(tmp_path, call=require_writable)
