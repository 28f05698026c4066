"""The ways to read a typed address as a street on the map, ranked by how much of the text they explain."""

from __future__ import annotations

import re
from collections.abc import Iterator
from enum import IntEnum
from itertools import islice
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from .index import Index, Stretch
from .spelling import is_common, is_number, number_key, short, short_key, spelled_key, town_keys
from .typed import Mention, Typed, is_likely_slip
from .vocabulary import AFTER_NUMBER, BEFORE_NUMBER, INSIDE, PARTICLES

_MANY = 30  # Towns, or stretches of one name.
_LONG_NAME = 8  # Letters of its own, from which a name is still known with two slips.


class Spelling(IntEnum):
    EXACT = 0
    PARTIAL = 1
    SLIP = 2
    ALIKE = 3


class Number(NamedTuple):
    key: str = ""
    span: frozenset[int] = frozenset()
    is_first: bool = False
    """It stands before the street."""
    has_rival: bool = False
    """Another number in the text could be the house's."""


class Reading(NamedTuple):
    span: range
    """The words that name the street."""
    spelling: Spelling
    number: Number
    stretch: Stretch
    towns: list[Mention]
    """The typed towns that the stretch is in."""
    is_in_postcode: bool
    unexplained: frozenset[int]
    score: float


def best_readings(typed: Typed, index: Index) -> list[Reading]:
    """All that rank first. Slips are looked for only if some word is left over without them."""
    named = list(_exact_names(typed))
    best = _best(typed, index, named)
    if best and all(map(typed.is_filler, best[0].unexplained)):
        return best
    typed.allow_slips_in_towns()
    return _best(typed, index, named + list(_similar_names(typed, index)))


def _keys(name: list[str]) -> set[str]:
    """A particle at either end must be the map's own, since in "12 d Mill Road" it is part of the number."""
    is_loose = any(word in PARTICLES and len(word) == 1 for word in (name[0], name[-1]))
    return {spelled_key(name)} if is_loose else {spelled_key(name), short_key(name)}


def _exact_names(typed: Typed) -> Iterator[tuple[range, str, Spelling]]:
    return ((span, key, Spelling.EXACT) for span in typed.spans() for key in _keys(typed[span]))


def _similar_names(typed: Typed, index: Index) -> Iterator[tuple[range, str, Spelling]]:
    towns = {town.key for town in typed.towns}
    towns.update(
        key for code in typed.postcodes for town in index.postcode(code.key) for key in town_keys(town)
    )
    for span in typed.spans():
        name = typed[span]
        own = sum(map(str.islower, short_key(name)))
        if len(spelled_key(name)) < 4 or (is_number(name[0]) and name[0].isdigit() and not span.start):
            continue
        if pattern := _cut_short(typed, name):
            keys = (key for town in towns for key in index.keys_in_town(town))
            yield from ((span, key, Spelling.PARTIAL) for key in filter(pattern.fullmatch, keys))
        for key in _keys(name):
            edits = 1 + (own >= _LONG_NAME)
            for choices in [index.keys_in_town(town) for town in towns] or [index.keys_beginning(key[:2])]:
                for other, slips, _ in process.extract(key, choices, scorer=OSA.distance, score_cutoff=edits):
                    if slips and re.findall(r"\d+", key) == re.findall(r"\d+", other):
                        is_slip = slips == 1 and _is_slip(name, key, other, index)
                        yield span, other, Spelling.SLIP if is_slip else Spelling.ALIKE


def _cut_short(typed: Typed, name: list[str]) -> re.Pattern[str] | None:
    """The keys that a name such as "Fr.-Ebert-Str." may stand for."""
    cut = [word in typed.dotted and (len(word) == 1 or not is_common(word)) for word in name[:-1]] + [False]
    whole = [word for word, is_cut in zip(name, cut, strict=True) if not is_cut]
    if not any(cut) or sum(map(str.islower, short_key(whole))) < 4:
        return None
    pieces = (
        f"{short(word).lower()}[a-z]*" if is_cut else re.escape(short(word)) * (word not in PARTICLES)
        for word, is_cut in zip(name, cut, strict=True)
    )
    return re.compile("".join(pieces)) if sum(cut) <= 3 else None


def _is_slip(name: list[str], key: str, other: str, index: Index) -> bool:
    """Not if what was typed is a name too, or differs in a whole word: Oak St and Oak Ct, N Main and Main."""
    if any(not is_partial for _, _, is_partial in index.streets(key)):
        return False
    make_key = spelled_key if key == spelled_key(name) else short_key
    for at, word in enumerate(name):
        before, after = make_key(name[:at]), make_key(name[at + 1 :])
        is_the_slip = other.startswith(before) and other.endswith(after)
        if is_the_slip and (len(word) < 3 or is_common(word)):
            return False
    own = min(sum(map(str.islower, street)) for street, _, _ in index.streets(other))
    is_in_common_word = key[:own] == other[:own] and make_key is spelled_key and not is_common(name[0])
    return is_in_common_word or is_likely_slip(key, other, own)


def _best(typed: Typed, index: Index, names: list[tuple[range, str, Spelling]]) -> list[Reading]:
    readings: list[Reading] = []
    town_spans = {town.span for town in typed.towns if not town.is_slip}
    for span, key, typed_as in names:
        for street, only_town, is_partial in index.streets(key):
            spelling = Spelling.ALIKE if is_partial and typed_as else Spelling(max(typed_as, is_partial))
            if spelling and frozenset(span) in town_spans:  # Oxford is not short for Oxford Road.
                continue
            stretches = [s for s in index.stretches(street) if only_town in ("", s.district.town)]
            stretches = _worth_reading(typed, index, span, stretches)
            number = _number(typed, index, span, stretches)
            readings += (_reading(typed, index, span, spelling, number, each) for each in stretches)
    rank = max(((each.score, -each.spelling) for each in readings), default=None)
    return [each for each in readings if (each.score, -each.spelling) == rank]


def _worth_reading(typed: Typed, index: Index, span: range, stretches: list[Stretch]) -> list[Stretch]:
    """A country has thousands of High Streets. If none is in a typed place, a few show the doubt."""
    keys = {town.key for town in typed.towns if town.span.isdisjoint(span)}
    codes = {code.key for code in typed.postcodes if code.span.isdisjoint(span)}
    towns = {town for code in codes for town in index.postcode(code)}
    if placed := [
        each
        for each in stretches
        if each.code in codes or each.district.town in towns or not keys.isdisjoint(each.district.towns)
    ]:
        return placed if keys or len(stretches) > _MANY else stretches  # The code may be a house number.
    some = set(islice(dict.fromkeys(each.district.town for each in stretches), _MANY))
    return [each for each in stretches if each.district.town in some]


def _reading(
    typed: Typed, index: Index, span: range, spelling: Spelling, number: Number, stretch: Stretch
) -> Reading:
    free = set(range(len(typed.words))).difference(span, number.span)
    district = stretch.district

    def take(mentions: list[Mention]) -> list[Mention]:
        taken = []
        for mention in sorted(mentions, key=lambda each: (each.is_slip, -len(each.span))):
            if mention.span <= free:
                free.difference_update(mention.span)
                taken.append(mention)
        return taken

    # Most houses have no postcode, and then that of their town will do.
    codes = take(
        [
            code
            for code in typed.postcodes
            if code.key == stretch.code or (not stretch.code and district.town in index.postcode(code.key))
        ]
    )
    towns = take([town for town in typed.towns if town.key in district.towns])
    # A region or a country may have a town's name. Then it is the town, unless another is given.
    other_towns = set() if towns or codes else {at for town in typed.towns for at in town.span}
    regions = take([n for n in typed.names if n.key in district.regions and not n.span <= other_towns])
    free -= typed.countries - other_towns
    score = len(span) + 2 * (bool(number.key) + bool(codes) + bool(towns)) + len(regions) / 2
    score += sum(len(town.span) / 2 - town.is_slip / 4 for town in towns)
    # A name that is only alike does not win by taking in one more word.
    score -= 1.25 * (spelling is Spelling.ALIKE)
    return Reading(span, spelling, number, stretch, towns, bool(codes), frozenset(free), score)


def _number(typed: Typed, index: Index, street: range, stretches: list[Stretch]) -> Number:
    """The house number stands next to the street, on either side."""
    options = [each for each in (_number_after(typed, street), _number_before(typed, street)) if each]

    def is_on_map(number: Number) -> bool:
        return any(spot.number == number.key for each in stretches for spot in index.spots(each))

    def is_postcode(number: Number) -> bool:
        return any(code.span & number.span for code in typed.postcodes)

    def is_with_street(number: Number) -> bool:
        return typed.is_beside(min(number.span), street.start)

    if len(options) == 1:
        only = options[0]
        could_be_code = is_postcode(only) or (len(only.key) > 4 and not is_with_street(only))
        return Number() if could_be_code and not is_on_map(only) else only
    for is_likelier in (is_with_street, lambda n: not is_postcode(n), lambda n: n.is_first or len(n.key) < 4):
        options = list(filter(is_likelier, options)) or options
    if len(options) > 1:
        return max(options, key=is_on_map)._replace(has_rival=True)
    return options[0] if options else Number()


def _is_suffix(typed: Typed, at: int, number: int) -> bool:
    word = typed.words[at] if typed.is_beside(at, number) else ""
    is_taken = any(at in each.span and number not in each.span for each in typed.postcodes)
    is_taken |= any(at in town.span and not town.is_slip for town in typed.towns)  # As in A Coruña.
    return typed.words[number].isdigit() and not is_taken and (word in AFTER_NUMBER or _is_letter(word))


def _is_letter(word: str) -> bool:
    return len(word) == 1 and word.isalpha()


def _number_after(typed: Typed, street: range) -> Number | None:
    at = street.stop
    at += at < len(typed.words) and typed.words[at] in BEFORE_NUMBER
    if at >= len(typed.words) or not is_number(typed.words[at]):
        return None
    end = at + 1 + _is_suffix(typed, at + 1, at)
    if not typed.is_beside(at, street.start) and typed.is_beside(end, at) and not _may_follow(typed, end):
        return None  # It belongs to the words after it, as in "Rose Court, 5 High Street".
    return Number(number_key(" ".join(typed.words[at:end])), frozenset(range(street.stop, end)))


def _may_follow(typed: Typed, at: int) -> bool:
    return is_number(typed.words[at]) or any(at in town.span for town in typed.towns)


def _number_before(typed: Typed, street: range) -> Number | None:
    at = street.start - 1
    at -= at > 0 and is_number(typed.words[at - 1]) and _is_suffix(typed, at, at - 1)
    if at < 0 or not is_number(typed.words[at]):
        return None
    before = typed.words[at - 1] if typed.is_beside(at - 1, at) else ""
    is_apart = not typed.is_beside(at, street.start)
    if before in INSIDE or (is_apart and before and before not in BEFORE_NUMBER):
        return None
    has_rival = before.isdigit() and len(before) < 4 and (at < 2 or typed.words[at - 2] not in INSIDE)
    span = range(at, street.start)
    return Number(number_key(" ".join(typed[span])), frozenset(span), True, has_rival)
