"""Words, and the keys under which different spellings of a name meet."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache

from anyascii import anyascii

from .vocabulary import DIRECTIONS, ENDINGS, KINDS, ORDINALS, PARTICLES, TITLES, TOWN_LINKS

_NUMBER = r"\d{1,9}(?:(?:st|nd|rd|th|er|eme|bis|ter|[a-z])(?![a-z]))?"
_WORD = re.compile(rf"{_NUMBER}(?:[-/](?:{_NUMBER}|[a-z]\b))*|[a-z]+")
_ENDING = re.compile(rf"(.{{2,}}?)({'|'.join(ending for ending in ENDINGS if len(ending) > 2)})")


def _without_digraphs(word: str) -> str:
    """So that Mühle, Muehle and Muhle are one, and likewise Århus and Aarhus."""
    return re.sub(r"(?<=[aou])e+|(?<=a)a+", "", word) if len(word) > 3 else word


def _as_words(spellings: dict[str, str]) -> dict[str, str]:
    return {_without_digraphs(word): short.upper() for word, short in spellings.items()}


_SHORT = _as_words(KINDS | DIRECTIONS | TITLES)
_KINDS, _DIRECTIONS = set(_as_words(KINDS).values()), set(_as_words(DIRECTIONS).values())


def words(text: str) -> list[str]:
    """In plain lower-case letters. A house number such as 12a or 3-5 is one word."""
    text = anyascii(unicodedata.normalize("NFC", re.sub("[°º]", " ", text))).lower()
    text = re.sub(r"['`](?=s\b)|(?<=\b[clpv])\.(?=(?:zza|za|so|le|go)\b)", "", text)  # John's, P.zza
    text = re.sub(
        r"(?<=\d)[.+&](?=\d)", "-", re.sub(r"(?<=\d)\.0+\b", "", text)
    )  # 38.0 is 38, and 3.8 is not 3.
    text = re.sub(r"(?<=\d) ?([-/]) ?(?=\d{1,3}\b)", r"\1", text)
    return _WORD.findall(text)


def address_key(text: str) -> str:
    """The same for texts that differ only in case, accents and punctuation."""
    return " ".join(words(text))


def is_number(word: str) -> bool:
    return word[0].isdigit()


def leading_number(word: str) -> int:
    return int(re.split(r"\D", word)[0][:9] or 0)


@lru_cache(maxsize=1 << 16)
def _plain(word: str) -> str:
    """A number is closed with a mark, or "5 5th Avenue" would be 55th Avenue."""
    word = ORDINALS.get(word, word)
    return f"{leading_number(word)}#" if is_number(word) else _without_digraphs(word)


@lru_cache(maxsize=1 << 16)
def short(word: str) -> str:
    """A common word or ending becomes its abbreviation, in capitals."""
    plain = _plain(word)
    if plain in _SHORT:
        return _SHORT[plain]
    compound = _ENDING.fullmatch(word)
    return _plain(compound[1]) + ENDINGS[compound[2]].upper() if compound else plain


def is_common(word: str) -> bool:
    return word in PARTICLES or short(word).isupper()


def spelled_key(name: Sequence[str]) -> str:
    return "".join(word if word.isalpha() and word not in ORDINALS else _plain(word) for word in name)


def short_key(name: Sequence[str]) -> str:
    """Names with the same key count as one name."""
    return "".join(_short_words(name))


def _short_words(name: Sequence[str]) -> list[str]:
    return [short(word) for word in name if word not in PARTICLES] or list(name)


@lru_cache(maxsize=1 << 14)
def code_key(text: str) -> str:
    """Of a postcode, without the four further digits of a ZIP code, or the zero that spreadsheets drop."""
    return re.sub(r"^0(?=\d{4})|(?<=^\d{5})-\d{4}$|[-/]", "", "".join(words(text)))


@lru_cache(maxsize=1 << 14)
def number_key(text: str) -> str:
    return re.sub(r"^0+(?=\d)|[-/](?=[a-z])", "", "".join(words(text)))


@lru_cache(maxsize=1 << 14)
def numbers_within(text: str) -> frozenset[str]:
    """The other numbers that a house answers to, if its own is a list or a range."""
    found = {number_key(part) for part in re.split("[;,+&]", text)}
    for first, last in re.findall(r"\b(\d{1,5})-(\d{1,5})\b", " ".join(found)):
        if 0 < (span := int(last) - int(first)) <= 20:
            found.update(map(str, range(int(first), int(last) + 1, 2 - span % 2)))
    return frozenset(found - {"", number_key(text)})


def _languages(name: str) -> list[list[str]]:
    """A name, and its halves if it is in two languages or has an addition in brackets."""
    return [
        found for text in dict.fromkeys([name, *re.split(r" - |/|;|\(.*", name)]) if (found := words(text))
    ]


def street_keys(name: str) -> Iterator[tuple[str, bool]]:
    """Each key under which a street may be typed, and whether it leaves something out."""
    for each in _languages(name):
        parts = _short_words(each)
        yield from ((key, False) for key in (spelled_key(each), "".join(parts)))
        kinds = [part for part in parts if part in _KINDS]
        ways = [part for part in parts if part in _DIRECTIONS]
        own = [part for part in parts if part not in kinds + ways]
        forms = [[part.lower() for part in parts]]
        if own:
            forms += [kinds + own, own + kinds, ways + own + kinds, own + kinds + ways]
            forms += [own, ways + own] * (len("".join(own)) > 3)
        if len(own) > 1 and len(own[-1]) > 3 and own[-1].islower() and parts[-1] == own[-1]:
            # Via Giuseppe Garibaldi is also Via Garibaldi, and Via G. Garibaldi.
            initials = [short(part[0].lower()) for part in own[:-1]]
            forms += [[*kinds, own[-1]], [*kinds, *initials, own[-1]]]
        yield from (("".join(form), True) for form in forms)


@lru_cache(maxsize=1 << 14)
def town_keys(name: str) -> frozenset[str]:
    keys = set()
    for each in _languages(name):
        link = next((at for at, word in enumerate(each) if at and word in TOWN_LINKS), None)
        keys |= {short_key(each), short_key(each[:link])}
    return frozenset(keys)
