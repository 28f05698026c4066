"""Bytes to text: Unicode in any of its forms, or a legacy code page."""

from __future__ import annotations

import codecs
import re

from shiftroute.errors import InputError, warn
from shiftroute.formats.files import PathLike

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
_RUSSIAN_VOWELS = "аеёиоуыэюя"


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
        if marked and marked != "utf-8-sig":
            raise InputError(
                f"{path}: starts as {marked.upper()} text, but byte {error.start + 1} is not"
            ) from None
        data = data.removeprefix(codecs.BOM_UTF8)
        line = data.count(b"\n", 0, error.start) + 1
    text = data.decode("utf-8", "surrogateescape")
    strays = len(data) - len(text.encode("utf-8", "ignore"))
    if marked or len(text) - len(text.encode("ascii", "ignore")) >= 2 * strays:
        # Mostly sound UTF-8, which a code page would garble: a few bytes were pasted in from elsewhere.
        warn(f"{path}, line {line}: bytes that are not UTF-8 were read as Windows-1252")
        return re.sub(
            "[\udc80-\udcff]", lambda bad: bytes([ord(bad[0]) & 255]).decode("cp1252", "replace"), text
        )
    encoding = _guess_code_page(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        raise InputError(f"{path}: the text's encoding is unknown; save the file as UTF-8") from None
    warn(f"{path} is not UTF-8 and was read as {encoding}; if names look wrong, save it as UTF-8")
    return text


def _guess_code_page(data: bytes) -> str:
    # Only lines with bytes past ASCII tell code pages apart.
    sample = b"\n".join([line for line in data[: 2**22].splitlines() if not line.isascii()][:500])
    if _reads_as_western(sample):
        return "cp1252"
    if _reads_as_russian(sample):
        return "cp1251"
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
    odd_before_word = r"[\xa3\xa5\xaf][a-z\xe0-\xff]"
    late_capital = r"[a-z][\xc0-\xd6\u017d\u0160\u0178]"
    return not re.search(rf"[^\x00-\x7f]{{3}}|{odd_inside_word}|{odd_before_word}|{late_capital}", text)


def _reads_as_russian(sample: bytes) -> bool:
    """Statistics take a few short names for Hebrew or Korean, in which no capitals and vowels would fit."""
    words = re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]+", sample)
    letters = b"".join(words).decode("cp1251", "replace").lower()
    return (
        all(re.fullmatch(rb"[\xa8\xc0-\xdf]?[\xb8\xe0-\xff]+|[\xa8\xc0-\xdf]{2,3}", word) for word in words)
        and any(word[0] < 0xE0 <= word[-1] for word in words)
        and 3 * sum(map(letters.count, _RUSSIAN_VOWELS)) >= len(letters)
    )
