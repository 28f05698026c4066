import errno
import os
from pathlib import Path

import pytest

import shiftroute as sr
from shiftroute.formats import files
from shiftroute.formats.decoding import decode_text

TEXT = "name;note\r\nCafé Müller;größer\r\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_is_decoded_in_every_form(encoding):
    assert decode_text(TEXT.encode(encoding), "a.csv") == TEXT


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT, "cp1252"),
        ("name\nПекарня на улице Ленина\nМагазин продуктов\nГородская библиотека\n", "cp1251"),  # noqa: RUF001
        ("name\nPiekarnia na ulicy Długiej\nSklep spożywczy w Łodzi\nKsięgarnia Śląska\n", "cp1250"),
        ("name\nАптека\nШкола Дружба\n", "cp1251"),  # noqa: RUF001
        ("name\nPiekarnia Łódź\nŻabka Kraków\n", "cp1250"),
        ("name\nΦούρνος Αθήνα\n", "cp1253"),  # noqa: RUF001
    ],
)
def test_a_legacy_code_page_is_guessed_with_a_warning(text, encoding):
    with pytest.warns(sr.ShiftrouteWarning, match=encoding):
        assert decode_text(text.encode(encoding), "a.csv") == text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_one_stray_byte_does_not_garble_a_utf8_file(encoding):
    with pytest.warns(sr.ShiftrouteWarning, match="line 3"):
        assert decode_text(TEXT.encode(encoding) + b"Ren\xe9", "a.csv") == TEXT + "René"


def test_binary_data_is_not_text():
    with pytest.raises(sr.InputError, match="not a text file"):
        decode_text(bytes(range(256)), "a.csv")


def test_missing_files_folders_and_oversized_files_are_named(tmp_path):
    (tmp_path / "big").write_bytes(b"x" * 101)
    for name, cause in (("none", "no such file"), (".", "directory"), ("big", "larger than the limit")):
        with pytest.raises(sr.InputError, match=cause):
            files.read_bytes(tmp_path / name, limit=100)


def test_a_full_disk_leaves_the_earlier_file_and_no_draft(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "plan.sol").write_text("earlier")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(sr.OutputError, match="no space left"):
        files.write_bytes(tmp_path / "plan.sol", b"later")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"plan.sol": "earlier"}


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX links and permissions")
def test_replacing_a_file_keeps_its_link_and_permissions(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(0o600)
    link.symlink_to(real)
    files.write_bytes(link, b"new")
    assert link.is_symlink()
    assert (real.read_bytes(), real.stat().st_mode & 0o777) == (b"new", 0o600)


def test_checking_a_path_creates_nothing(tmp_path):
    files.check_writable(tmp_path / "plan.sol")
    assert not list(tmp_path.iterdir())
    for path in (tmp_path, tmp_path / "none" / "plan.sol", tmp_path / ("x" * 300)):
        with pytest.raises(sr.OutputError, match="cannot be written"):
            files.check_writable(path)


@pytest.mark.skipif(os.name == "nt" or not Path("/dev/fd").is_dir(), reason="needs /dev/fd")
def test_a_warning_names_the_pipe_and_not_its_copy():
    out, into = os.pipe()
    os.write(into, b'{"vehicles": [{"id": 1, "start": [4, 50]}], "jobs": [{"id": 1, "location": [4, 50]}]}')
    os.close(into)
    with pytest.warns(sr.ShiftrouteWarning, match=f"^/dev/fd/{out}: "):
        sr.read(f"/dev/fd/{out}")
    os.close(out)
