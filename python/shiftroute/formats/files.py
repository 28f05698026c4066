"""Files as every format needs them: bounded reads, text decoding, and writes that are whole or not at all."""

from __future__ import annotations

import codecs
import contextlib
import os
import re
import stat
import warnings
from collections.abc import Iterator
from pathlib import Path

from shiftroute.errors import InputError, OutputError, ShiftrouteWarning

PathLike = str | os.PathLike[str]

MAX_FILE_BYTES = 2**31
_CHUNK_BYTES = 2**24
# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"]
_CODE_PAGES += ["cp932", "gb18030", "cp949", "cp950", "koi8_r", "cp866", "cp850", "mac_roman"]


def read_bytes(path: PathLike, *, limit: int = MAX_FILE_BYTES) -> bytes:
    """The whole file. One that is missing, unreadable or longer than `limit` bytes is an InputError."""
    too_large = InputError(f"{path}: the file is larger than the limit of {limit / 2**20:,.0f} MB")
    try:
        with Path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size > limit:
                raise too_large
            # A pipe has no size, so the limit is also kept while reading.
            chunks, total = [], 0
            while chunk := file.read(max(size - total, _CHUNK_BYTES)):
                chunks.append(chunk)
                total += len(chunk)
                if total > limit:
                    raise too_large
            return b"".join(chunks)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {_cause(error)}") from None


def read_head(path: PathLike, size: int) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(size)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {_cause(error)}") from None


@contextlib.contextmanager
def rereadable(path: PathLike) -> Iterator[PathLike]:
    """The path itself or, for a pipe, a file that holds what came through it."""
    if not is_stream(path):
        yield path
        return
    import tempfile

    with tempfile.TemporaryDirectory() as folder:
        held = Path(folder, Path(path).name)
        write_bytes(held, read_bytes(path))
        try:
            yield held
        except InputError as error:
            raise InputError(str(error).replace(str(held), str(path))) from None


def read_text(path: PathLike, *, limit: int = MAX_FILE_BYTES) -> str:
    """The whole file as text, with its line ends as they are."""
    return decode_text(read_bytes(path, limit=limit), path)


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) * 4 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode_text(data: bytes, path: PathLike) -> str:
    """Unicode in any of its forms, or else a legacy code page, which is guessed with a warning."""
    marked = marked_encoding(data)
    if not marked and b"\0" in data:
        raise InputError(f"{path}: not a text file (byte {data.index(0) + 1} is zero)")
    try:
        return data.decode(marked or "utf-8").lstrip("\ufeff")
    except UnicodeDecodeError as error:
        if marked:
            name = marked.removesuffix("-sig").upper()
            raise InputError(f"{path}: starts as {name} text, but byte {error.start + 1} is not") from None
        line = data.count(b"\n", 0, error.start) + 1
    text = data.decode("utf-8", "surrogateescape")
    strays = len(data) - len(text.encode("utf-8", "ignore"))
    if len(text) - len(text.encode("ascii", "ignore")) >= 2 * strays:
        # Mostly sound UTF-8, which a code page would garble: a few bytes were pasted in from elsewhere.
        message = f"{path}, line {line}: bytes that are not UTF-8 were read as Windows-1252"
        warnings.warn(message, ShiftrouteWarning, stacklevel=2)
        return re.sub(
            "[\udc80-\udcff]", lambda bad: bytes([ord(bad[0]) & 255]).decode("cp1252", "replace"), text
        )
    encoding = _guess_code_page(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        raise InputError(f"{path}: the text's encoding is unknown; save the file as UTF-8") from None
    message = f"{path} is not UTF-8 and was read as {encoding}; if names look wrong, save it as UTF-8"
    warnings.warn(message, ShiftrouteWarning, stacklevel=2)
    return text


def _guess_code_page(data: bytes) -> str:
    # Only lines with bytes past ASCII tell code pages apart.
    sample = b"\n".join([line for line in data[: 2**22].splitlines() if not line.isascii()][:500])
    if _reads_as_western(sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _reads_as_western(sample: bytes) -> bool:
    """Statistics mistake a few accents for many things, and Windows-1252 is by far the likeliest."""
    try:
        text = sample.decode("cp1252")
    except UnicodeDecodeError:
        return False
    odd_inside_word = r"[A-Za-z][\xa1-\xa9\xac\xaf\xb1\xb3\xb6\xb8\xb9\xbc-\xbe\u0192\u02c6\u02dc\u201a]"
    return not re.search(rf"[^\x00-\x7f]{{3}}|{odd_inside_word}|[a-z][\xc0-\xd6\u017d\u0160]", text)


def same_file(first: PathLike, second: PathLike) -> bool:
    """Whether two paths lead to one file, through links too. Neither need exist."""
    try:
        return Path(first).samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def check_writable(path: PathLike) -> None:
    """Raises the OutputError that writing would, as far as can be told, and changes nothing."""
    try:
        if not is_stream(path):
            descriptor, draft = _open_draft(_target(path))
            os.close(descriptor)
            draft.unlink()
    except (OSError, ValueError) as error:
        raise OutputError(f"{path}: cannot be written: {_cause(error)}") from None


def write_bytes(path: PathLike, data: bytes) -> None:
    """Replaces the file in one step. After any failure the earlier file is as it was."""
    try:
        if is_stream(path):
            Path(path).write_bytes(data)
            return
        target = _target(path)
        descriptor, draft = _open_draft(target)
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            with contextlib.suppress(OSError):
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, ValueError) as error:
        raise OutputError(f"{path}: cannot be written: {_cause(error)}") from None


def is_stream(path: PathLike) -> bool:
    """A pipe or a device, which can be neither replaced nor read twice."""
    try:
        mode = Path(path).stat().st_mode
    except (OSError, ValueError):
        return False
    return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))


def _target(path: PathLike) -> Path:
    """The file behind any links, so that a link stays a link."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise OSError("it is a folder")
    if not target.parent.is_dir():
        raise OSError(f"there is no folder {target.parent}")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError("it is read-only")
    return target


def _open_draft(target: Path) -> tuple[int, Path]:
    draft = target.with_name(f".shiftroute-{os.urandom(6).hex()}.tmp")
    flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
    return os.open(draft, flags, 0o666), draft


def _cause(error: Exception) -> str:
    text = getattr(error, "strerror", None) or str(error)
    return text[:1].lower() + text[1:]
