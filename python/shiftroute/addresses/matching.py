"""Judges the best readings of an address. A wrong house is far worse than none, so any doubt is told."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace

from .index import Index, Spot, Stretch
from .match import MOST_CANDIDATES, Match, Point, Sureness, metres, middle
from .readings import Reading, Spelling, best_readings
from .spelling import is_number, leading_number, number_key, town_keys
from .typed import Mention, Typed

# In metres.
_SAME_HOUSE = 50  # Its shops and doors may each have the address.
_SAME_STREET = 1_500  # Beyond this, a street of the same name in another town is another street.
_SAME_TOWN = 15_000
_LONGEST_GAP = 500  # Between two houses, for a number between theirs to be placed between them.


def match_address(text: str, index: Index) -> Match:
    typed = Typed(text, index)
    if not typed.words:
        return Match("none", doubt="there is no address")
    readings = best_readings(typed, index)
    found = _Judge(typed, index, readings).match() if readings else None
    if found and found.location:
        return found
    return _by_area(typed, index, found or Match("none", doubt="the map has no such street"))


def _by_area(typed: Typed, index: Index, unplaced: Match) -> Match:
    """The middle of the postcode. That of a town is too far off to plan with, so it is only offered."""
    keys = {town.key for town in typed.towns if not town.span <= typed.countries}
    for code in sorted(typed.postcodes, key=lambda each: -len(each.key)):
        towns = index.postcode(code.key)
        named = [town for town in towns if not keys or keys & town_keys(town)]
        is_house_number = min(code.span) == 0 and len(typed.words) > len(code.span) and not keys
        if named and not is_house_number:
            point = middle([point for town in named for point in towns[town]])
            label = " ".join([*(typed.words[at].upper() for at in sorted(code.span)), named[0]]).strip()
            return replace(unplaced, sureness="postcode", location=_rounded(point), label=label)
    middles = [Match("postcode", at, name) for key in sorted(keys) for name, at, _ in index.settlements(key)]
    return replace(unplaced, candidates=(*unplaced.candidates, *middles)[:MOST_CANDIDATES])


class _Judge:
    def __init__(self, typed: Typed, index: Index, readings: list[Reading]) -> None:
        self._typed, self._index = typed, index
        self._readings = {reading.stretch: reading for reading in readings}

    def match(self) -> Match:
        houses = self._houses(self._readings)
        houses = [house for house in houses if house.is_own] or houses
        stated = [house for house in houses if self._states_typed_town(house.stretch)]
        if stated and all(h.stretch.district.is_stated or _is_near(h, stated[0]) for h in houses):
            houses = stated
        if houses:
            return self._among_houses(houses)
        streets = self._separate_streets(self._readings)
        options = [self._on_street(each) for each in streets[:MOST_CANDIDATES]]
        if len(streets) > 1:
            return _unplaced(_which_town(streets), options)
        return self._checked(options[0], self._readings[streets[0][0]])

    def _number(self, stretch: Stretch) -> str:
        return self._readings[stretch].number.key

    def _houses(self, stretches: Iterable[Stretch]) -> list[Spot]:
        return [house for stretch in stretches for house in self._houses_on(stretch, self._readings[stretch])]

    def _houses_on(self, stretch: Stretch, reading: Reading) -> list[Spot]:
        spots, number, typed = self._index.spots(stretch), reading.number, self._typed
        wanted = {number.key} - {""}
        if not wanted:  # A house may have a name in place of a number.
            spans = (span for span in typed.spans() if reading.unexplained.issuperset(span))
            whole = (
                s for s in spans if not typed.is_beside(s.start - 1, s.start) and not is_number(typed[s][0])
            )
            wanted = {number_key(" ".join(typed[span])) for span in whole}
        elif "/" in number.key and not any("/" in spot.number for spot in spots):
            wanted = {number.key.split("/")[-1 if number.is_first else 0]}  # The rest is a flat's number.
        return [spot for spot in spots if spot.number in wanted]

    def _states_typed_town(self, stretch: Stretch) -> bool:
        district = stretch.district
        typed = {town.key for town in self._readings[stretch].towns}
        return district.is_stated and not typed.isdisjoint(town_keys(district.town))

    def _among_houses(self, houses: list[Spot]) -> Match:
        groups: list[list[Spot]] = []
        for house in sorted(houses, key=lambda each: not each.stretch.district.is_stated):
            if group := next((group for group in groups if _is_near(house, group[0])), None):
                group.append(house)
            elif len(groups) < MOST_CANDIDATES:
                groups.append([house])
        options = [_at_house(group) for group in groups]
        first = groups[0][0]
        reading = self._readings[first.stretch]
        streets = self._separate_streets([first.stretch, *self._readings])
        if len(groups) > 1:
            if (
                any(metres(first.point, group[0].point) > _SAME_STREET for group in groups)
                or len({(group[0].stretch.street, _town(group[0].stretch)) for group in groups}) > 1
            ):
                is_one_street = len(streets) == 1
                return _unplaced("several houses fit" if is_one_street else _which_town(streets), options)
            found = _doubted(options[0], "the map has this number more than once on the street", options[1:])
        elif len(streets) > MOST_CANDIDATES and not self._states_typed_town(first.stretch):
            return _unplaced(_which_town(streets), options)
        elif len(streets) > 1 and not self._states_typed_town_alone(first.stretch, streets[1:]):
            others = [self._on_street(each) for each in streets[1:MOST_CANDIDATES]]
            found = _doubted(options[0], f"{_which_town(streets)}, and only this has the number", others)
        elif reading.number.has_rival:
            found = _doubted(options[0], "two numbers could be the house's")
        else:
            found = options[0]
        return self._checked(found, reading)

    def _states_typed_town_alone(self, stretch: Stretch, others: list[list[Stretch]]) -> bool:
        return self._states_typed_town(stretch) and all(
            street[0].street == stretch.street and _town(street[0]) != _town(stretch) for street in others
        )

    def _separate_streets(self, stretches: Iterable[Stretch]) -> list[list[Stretch]]:
        """Groups the stretches that anyone would call one street."""

        def are_one(a: Stretch, b: Stretch) -> bool:
            is_placed = self._readings[a].towns or self._readings[a].is_in_postcode
            reach = _SAME_TOWN if _town(a) == _town(b) else _SAME_STREET if is_placed else -1
            return a.street == b.street and metres(a.point, b.point) <= reach

        streets: list[list[Stretch]] = []
        for stretch in dict.fromkeys(stretches):
            if street := next((s for s in streets if any(are_one(stretch, each) for each in s)), None):
                street.append(stretch)
            elif len(streets) <= MOST_CANDIDATES:
                streets.append([stretch])
        return streets

    def _on_street(self, stretches: list[Stretch]) -> Match:
        """As near to the number as the street's other houses allow."""
        reading = self._readings[stretches[0]]
        number = reading.number.key
        spots = [spot for stretch in stretches for spot in self._index.spots(stretch)]
        for stretch in self._index.stretches(stretches[0].street):
            for house in () if stretch in self._readings else self._houses_on(stretch, reading):
                if any(metres(house.point, spot.point) <= _LONGEST_GAP for spot in spots):
                    return _doubted(_at_house([house]), "the map has this house in another town or postcode")
        label = _label(spots[0].name, stretches[0])
        if not number:
            return Match(
                "street", _rounded(middle([s.point for s in spots])), label, "there is no house number"
            )
        point = _by_neighbours(leading_number(number), spots)
        return Match("street", _rounded(point), label, f"the map has no number {number} on this street")

    def _checked(self, found: Match, reading: Reading) -> Match:
        """Less sure, if the words that the reading leaves over may mean another place."""
        typed, span = self._typed, reading.span
        left = {at for at in reading.unexplained if not typed.is_filler(at)}
        if found.sureness == "house" and not reading.number.key:  # It was found by its name.
            left = {at for at in left if typed.is_beside(at, span.start) or at > span.start}
        is_placed = bool(reading.towns or reading.is_in_postcode)
        is_longer_name = any(
            at in left and typed.is_beside(at, span.start) for at in (span.start - 1, span.stop)
        )
        towns = [town for town in typed.towns if self._stands_alone(town, reading) and not town.is_slip]
        if is_longer_name and reading.spelling:
            return _unplaced("the map has no such street", [found])
        if towns and not any(self._reaches(town, found) for town in towns) and not is_placed:
            return _unplaced("the map has no such street in that town", [found])
        if self._has_other_postcode(reading):
            if not reading.towns and not towns:
                return _unplaced("the map has no such street in that postcode", [found])
            return _doubted(found, "the map has another postcode for it")
        if towns:
            return _doubted(found, "the map has it in another town or district")
        strange = [at for at in sorted(left) if len(typed.words[at]) > 2 and not is_placed]
        if strange and strange[-1] > span.start:
            return _unplaced("the map has no such town", [found])
        if strange or is_longer_name:
            return _doubted(found, "some words of the address are not on the map")
        if reading.towns and not reading.is_in_postcode and all(town.is_only_alike for town in reading.towns):
            return _doubted(found, "the town's name is only like the one given")
        if reading.spelling is Spelling.ALIKE or (reading.spelling and not is_placed):
            return _doubted(found, "the street's name is only like the one given")
        return found

    def _stands_alone(self, town: Mention, reading: Reading) -> bool:
        """A town's name among unknown words, as in "Aston Bakery", is no town."""
        typed, first = self._typed, min(town.span)
        return town.span <= reading.unexplained and not any(
            at in reading.unexplained
            and typed.is_beside(at, first)
            and not typed.is_filler(at)
            and len(typed.words[at]) > 2
            for at in (first - 1, max(town.span) + 1)
        )

    def _reaches(self, town: Mention, found: Match) -> bool:
        assert found.location
        return any(metres(at, found.location) <= reach for _, at, reach in self._index.settlements(town.key))

    def _has_other_postcode(self, reading: Reading) -> bool:
        typed, own = self._typed, reading.stretch.code
        left = [code for code in typed.codes if code.span <= reading.unexplained and len(code.key) > 3]
        if reading.is_in_postcode or not left:
            return False
        if own:
            return any(_shape(code.key) == _shape(own) or code in typed.postcodes for code in left)
        return not reading.towns


def _shape(code: str) -> str:
    """Codes of four and five digits are alike, since a leading zero is dropped."""
    return re.sub("[a-z]", "a", re.sub(r"^\d{4,5}$|\d", "0", code))


def _town(stretch: Stretch) -> str:
    return min(town_keys(stretch.district.town), key=len, default="")


def _is_near(a: Spot, b: Spot) -> bool:
    return metres(a.point, b.point) <= _SAME_HOUSE


def _by_neighbours(number: int, spots: list[Spot]) -> Point:
    houses = [(leading_number(s.number), s.point) for s in spots if s.number and is_number(s.number)]
    houses = [house for house in houses if house[0] % 2 == number % 2] or houses
    if not houses:
        return middle([spot.point for spot in spots])
    below = max((house for house in houses if house[0] <= number), default=min(houses))
    above = min((house for house in houses if house[0] >= number), default=below)
    if below[0] == above[0] or metres(below[1], above[1]) > _LONGEST_GAP:
        return min(below, above, key=lambda house: abs(house[0] - number))[1]
    share = (number - below[0]) / (above[0] - below[0])
    lat, lon = (a + share * (b - a) for a, b in zip(below[1], above[1], strict=True))
    return lat, lon


def _rounded(point: Point) -> Point:
    return round(point[0], 6), round(point[1], 6)


def _label(street: str, stretch: Stretch) -> str:
    return ", ".join(filter(None, (street, stretch.district.town)))


def _at_house(spots: list[Spot]) -> Match:
    first = spots[0]
    point = middle([spot.point for spot in spots if spot.stretch.district == first.stretch.district])
    return Match("house", _rounded(point), _label(f"{first.name} {first.written}", first.stretch))


def _which_town(streets: list[list[Stretch]]) -> str:
    towns = list(dict.fromkeys(street[0].district.town for street in streets))
    if len(towns) < len(streets) or not all(towns):
        return "several streets fit"
    last = "other towns" if len(towns) > MOST_CANDIDATES else towns[-1]
    return f"there is such a street in {', '.join(towns[:-1])} and {last}"


def _doubted(found: Match, doubt: str, others: Iterable[Match] = ()) -> Match:
    sureness: Sureness = "street"
    candidates = found.candidates or (found, *others)[:MOST_CANDIDATES] * (found.sureness == "house")
    return Match(
        sureness, found.location, found.label, "; ".join(filter(None, (found.doubt, doubt))), candidates
    )


def _unplaced(doubt: str, options: list[Match]) -> Match:
    candidates = [each for option in options for each in option.candidates or [option]]
    return Match("none", doubt=doubt, candidates=tuple(candidates[:MOST_CANDIDATES]))
