"""Opens a spreadsheet by its content, and tells which of its sheets is which."""

from __future__ import annotations

from shiftroute.errors import InputError, warn
from shiftroute.formats.decoding import decode_text
from shiftroute.formats.detection import is_workbook
from shiftroute.formats.files import PathLike, read_bytes

from .delimited import parse_delimited
from .grid import MAX_FILE_BYTES, Grid, quoted
from .headers import FLEET, STOPS, Vocabulary, find_header, is_header, known_fields, words
from .workbook import parse_workbook

_TITLES = {
    STOPS: {"stops", "orders", "jobs", "deliveries", "customers", "visits"},
    FLEET: {"fleet", "vehicles", "vans", "trucks", "drivers"},
}


def read_grids(path: PathLike, *, warn_of_hidden: bool = False) -> list[Grid]:
    data = read_bytes(path, limit=MAX_FILE_BYTES)
    if not is_workbook(data):
        return [parse_delimited(decode_text(data, path), str(path), is_header)]
    grids, hidden = parse_workbook(data, str(path))
    if not grids:
        raise InputError(f"{path}: has no visible sheet")
    if hidden and warn_of_hidden:
        more = f" and {len(hidden) - 1:,} more" if len(hidden) > 1 else ""
        warn(
            f"{path}: hidden sheets are passed over: {quoted(hidden[0])}{more}; unhide any that should count"
        )
    return grids


def choose_sheet(grids: list[Grid], wanted: Vocabulary) -> Grid | None:
    """By its title, or else as the only one whose headers fit."""
    other = FLEET if wanted is STOPS else STOPS
    fits = {index: fit for index, grid in enumerate(grids) if (fit := _fit(grid, wanted)) > 1}
    titles = [set(words(grid.sheet or "")) for grid in grids]
    found = [index for index in fits if titles[index] & _TITLES[wanted]]
    found = [index for index in found if titles[index] <= _TITLES[wanted]] or found
    if not found:
        found = [index for index in fits if not titles[index] & _TITLES[other]]
        found = [index for index in found if fits[index] + (wanted is STOPS) > _fit(grids[index], other)]
        found = [index for index in found if 2 * fits[index] > max(fits[rival] for rival in found)]
    if len(found) > 1:
        names = " and ".join(quoted(grids[index].sheet or "") for index in found)
        noun = "stops" if wanted is STOPS else "fleet"
        raise InputError(
            f'{grids[0].file}: sheets {names} could each be the {noun}; call one of them "{noun}"'
        )
    return grids[found[0]] if found else None


def _fit(grid: Grid, vocabulary: Vocabulary) -> int:
    return known_fields(find_header(grid, vocabulary)[1])
