"""What the words of a header mean, in the languages of vocabulary.ini."""

from __future__ import annotations

import configparser
import re
import unicodedata
from functools import cache, lru_cache
from importlib import resources
from typing import NamedTuple

from .grid import folded
from .quantities import UNITS

Senses = frozenset[str]

_SAME_WORD = {"maximum": "max", "per": "", "of": "", "total": "", "gewicht": "weight", "poids": "weight"}
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_ENDINGS = ("s", "es", "en", "n", "e")  # Of plurals, and between the parts of a compound.
_SHORT_PARTS = {"tw", "kg", "id", "nr", "no", "to", "ab"}
_ELISION = re.compile(r"\b[ld]['\u2019]|['\u2019]s\b|(?<=\bn)[°º]", re.IGNORECASE)
_LONGEST_PHRASE = 3
_LONGEST_WORD = 40


def words(text: str) -> list[str]:
    return [kept for word in _spelled(text) if (kept := _SAME_WORD.get(word, word))]


def _spelled(text: str) -> list[str]:
    text = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])).replace("km/h", "kmh")
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.findall(r"\b(?:m|ft)3\b|[^\W\d_]+|\d+", text.replace("_", " "))


class Wording(NamedTuple):
    """A text's words, with compounds taken apart, and the concepts that each may stand for."""

    words: tuple[str, ...]
    senses: tuple[Senses, ...]  # Empty for an unknown word.
    number: str

    def has(self, concepts: str) -> bool:
        return any(not senses.isdisjoint(concepts.split()) for senses in self.senses)

    def is_only(self, concepts: str) -> bool:
        allowed = [*concepts.split(), "filler"]
        return self.has(concepts) and all(not senses.isdisjoint(allowed) for senses in self.senses)

    @property
    def is_foreign(self) -> bool:
        is_short = len("".join(self.words)) in (1, 2)  # Polish "do" is no Portuguese.
        return (is_short or not all(self.senses)) and all(each <= {"filler", "unit"} for each in self.senses)

    def unit(self, *measures: str) -> str:
        for word, senses in zip(reversed(self.words), reversed(self.senses), strict=True):
            is_plain = not senses & {"second", "day"} and (len(word) > 1 or word == self.words[-1])
            if is_plain and UNITS.get(word, "?")[0] in measures:
                return word
        return ""

    def kind_of_load(self) -> str:
        """A measure or a kind of goods, by its English name."""
        if unit := self.unit("weight", "volume"):
            return UNITS[unit][0]
        if self.has("count") and self.has("volume"):
            return "parcel"  # In Portuguese, "volumes" are counted.
        return next((kind for kind in ("weight", "volume", *_vocabulary().goods) if self.has(kind)), "")


class Pattern(NamedTuple):
    """One of a field's `by_words`."""

    required: tuple[Senses, ...]
    allowed: Senses
    vague: bool

    @classmethod
    def parse(cls, text: str, context: str) -> Pattern:
        required, _, optional = text.strip(" ~]").partition("[")
        choices = tuple(frozenset(choice.split("|")) for choice in required.split())
        allowed = frozenset(f"{optional} {context} filler".split()).union(*choices)
        return cls(choices, allowed - {each[1:] for each in allowed if each[0] == "-"}, "~" in text)

    def fits(self, senses: tuple[Senses, ...]) -> bool:
        return all(each & self.allowed if each else "*" in self.allowed for each in senses) and all(
            any(each & choice for each in senses) for choice in self.required
        )


@lru_cache(maxsize=4096)
def wording(text: str) -> Wording:
    known, spelled = _vocabulary().senses, _spelled(_ELISION.sub(" ", text[:200]))
    number = next((word for word in spelled if word.isdigit()), "")
    spelled = [word for word in spelled if not word.isdigit()]
    parts: list[str] = []
    while spelled:
        size = next((n for n in range(_LONGEST_PHRASE, 1, -1) if "_".join(spelled[:n]) in known), 1)
        word, spelled = "_".join(spelled[:size]), spelled[size:]
        parts += _compound(word) or _known_ending(word)
    parts = [kept for part in parts if (kept := _SAME_WORD.get(part, part))]
    senses = [known.get(part, frozenset()) for part in parts]
    named = [at for at, part in enumerate(parts) if part == "second" or UNITS.get(part, "?")[0] != "time"]
    if named:
        senses[named[-1]] = known.get(f"{parts[named[-1]]}$", senses[named[-1]])
    return Wording(tuple(parts), tuple(senses), number)


@lru_cache(maxsize=4096)
def _compound(word: str) -> tuple[str, ...]:
    """The fewest known words that make up this one, as "lieferzeitfenster"; none if there is no way."""
    if stem := _stem(word):
        return (stem,)
    ways = [
        (head, *rest)
        for cut in range(2, len(word) - 1 if len(word) <= _LONGEST_WORD else 0)
        if _is_part(head := _stem(word[:cut])) and (rest := _compound(word[cut:])) and _is_part(rest[0])
    ]
    return min(ways, key=len, default=())


def _stem(word: str) -> str:
    known = _vocabulary().senses
    stems = [word, re.sub("ies$", "y", word)]
    # "late" is no plural of "lat".
    stems += [word.removesuffix(end) for end in _ENDINGS if len(word) - len(end) > (2 if "s" in end else 3)]
    return next((stem for stem in stems if stem in known or f"{stem}$" in known), "")


def _is_part(word: str) -> bool:
    return len(word) > 2 or word in _SHORT_PARTS


def _known_ending(word: str) -> tuple[str, ...]:
    """The last part of a compound says what it is: a "rampenzeit" is a time."""
    for cut in range(4, len(word) - 3 if len(word) <= _LONGEST_WORD else 0):
        if len(stem := _stem(word[cut:])) > 3:
            return word[:cut], stem
    return (word,)


class _Vocabulary(NamedTuple):
    senses: dict[str, Senses]
    goods: tuple[str, ...]


@cache
def _vocabulary() -> _Vocabulary:
    file = configparser.ConfigParser()
    file.read_string(resources.files(__package__).joinpath("vocabulary.ini").read_text("utf-8"))
    senses: dict[str, set[str]] = {word: {same or "filler"} for word, same in _SAME_WORD.items()}
    for section in file.sections():
        for concept, entries in file[section].items():
            for entry in {*entries.split(), *entries.translate(_UMLAUTS).split()}:
                key = (entry if entry.isascii() else "_".join(_spelled(entry))).rstrip("$")
                its = senses.setdefault(key + "$" * entry.endswith("$"), set())
                its.update([concept, "goods"] if section == "goods" else [concept])
    for word, (measure, size) in UNITS.items():
        concept = {"time": "span" if size < 86_400 else "day", "length": "distance"}.get(measure, measure)
        # A lone t or m is a unit only beside a word that says of what.
        senses.setdefault(word, set()).add("unit" if len(word) == 1 and measure != "time" else concept)
    return _Vocabulary({word: frozenset(its) for word, its in senses.items()}, tuple(file["goods"]))
