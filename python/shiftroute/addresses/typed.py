"""An address as it was typed: its words, and the runs of them that name a town or a postcode."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from .index import Index
from .spelling import code_key, is_number, short_key, words
from .vocabulary import AFTER_NUMBER, BEFORE_NUMBER, INSIDE, PARTICLES

_MOST_WORDS = 40
_LONGEST_NAME = 8  # words
_LONGEST_CODE = 10  # characters
_SHORT_NAME = 6  # In fewer letters, one changed letter is as likely another name: Hill Road, Mill Road.


class Mention(NamedTuple):
    span: frozenset[int]
    key: str
    is_slip: bool = False
    is_only_alike: bool = False


class Typed:
    def __init__(self, text: str, index: Index) -> None:
        self._index = index
        text = re.sub(r"\b[A-Za-z]{1,2}-(?=\d{4,5}\b)", ",", text[:1000])  # A country, as in CH-8001.
        text = text.replace("#", " apt " if text.lstrip()[:1].isdigit() else " ")
        parts = re.split(r"[,;|\r\n\t()]|\s[-\u2013](?!\s*\d{1,3}\b)\s", text)
        found = [(word, at) for at, part in enumerate(parts) for word in words(part)][:_MOST_WORDS]
        self.words = [word for word, _ in found]
        self.parts = [at for _, at in found]
        """For each word, the number of the piece between commas that it is in."""
        self.dotted = {word for cut in re.findall(r"[^\W\d_]+\.", text) for word in words(cut)}
        self.names = [Mention(frozenset(span), short_key(self[span])) for span in self.spans()]
        self.towns = [name for name in self.names if index.is_town(name.key)]
        self.countries = {at for name in self.names if index.is_country(name.key) for at in name.span}
        self.codes = [
            Mention(frozenset(span), code_key(" ".join(self[span])))
            for span in self.spans(5)
            if any(map(is_number, self[span])) and len("".join(self[span])) <= _LONGEST_CODE
        ]
        self.postcodes = [code for code in self.codes if index.postcode(code.key)]

    def __getitem__(self, span: range) -> list[str]:
        return self.words[span.start : span.stop]

    def spans(self, longest: int = _LONGEST_NAME) -> Iterator[range]:
        for first, part in enumerate(self.parts):
            for last in range(first, min(first + longest, len(self.parts))):
                if self.parts[last] == part:
                    yield range(first, last + 1)

    def is_beside(self, at: int, other: int) -> bool:
        """Whether there is a word at `at`, with no comma between it and the other."""
        return 0 <= at < len(self.words) and self.parts[at] == self.parts[other]

    def is_filler(self, at: int) -> bool:
        word = self.words[at]
        return is_number(word) or any(
            word in each for each in (PARTICLES, INSIDE, BEFORE_NUMBER, AFTER_NUMBER)
        )

    def allow_slips_in_towns(self) -> None:
        known = {at for town in self.towns for at in town.span}
        for span, key, *_ in self.names:
            if len(key) > 3 and span.isdisjoint(known) and "#" not in key:
                choices = self._index.towns_of_length(len(key))
                for town, _, _ in process.extract(key, choices, scorer=OSA.distance, score_cutoff=1):
                    self.towns.append(Mention(span, town, True, not is_likely_slip(key, town)))


def is_likely_slip(typed: str, meant: str, own_letters: int | None = None) -> bool:
    """For keys that are one edit apart."""
    is_changed_letter = len(typed) == len(meant) and sorted(typed) != sorted(meant)
    return not is_changed_letter or (len(meant) if own_letters is None else own_letters) >= _SHORT_NAME
