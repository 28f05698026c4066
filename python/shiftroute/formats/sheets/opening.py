"""Opens a spreadsheet by its content, and tells which of its sheets is which."""

from __future__ import annotations

from shiftroute.errors import InputError, warn
from shiftroute.formats.decoding import decode_text
from shiftroute.formats.detection import is_workbook
from shiftroute.formats.files import InMemory, PathLike, read_bytes

from .delimited import parse_delimited
from .given_columns import GivenColumns
from .grid import MAX_FILE_BYTES, Grid, folded, quoted
from .headers import FLEET, STOPS, Vocabulary, find_header, is_header, known_fields
from .wording import wording, words
from .workbook import parse_workbook

_TITLES = {
    STOPS: {"stops", "orders", "jobs", "deliveries", "customers", "visits"},
    FLEET: {"fleet", "vehicles", "vans", "trucks", "drivers"},
}
_TITLE_CONCEPTS = {STOPS: "stop order delivery service", FLEET: "vehicle vehicles driver"}


def read_grids(path: PathLike, *, warn_of_hidden: bool = False) -> list[Grid]:
    if isinstance(path, InMemory) and path.cells is not None:
        return [Grid(str(path), None, path.cells)]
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


def choose_sheet(grids: list[Grid], wanted: Vocabulary, given: GivenColumns) -> Grid | None:
    """By its title, or else as the only one whose headers fit."""
    found = _fitting(grids, wanted, given, by_words=True)
    if len(found) != 1:
        found = _fitting(grids, wanted, given, by_words=False) or found
    if len(found) > 1:
        names = " and ".join(quoted(grids[index].sheet or "") for index in found)
        noun = "stops" if wanted is STOPS else "fleet"
        raise InputError(
            f'{grids[0].file}: sheets {names} could each be the {noun}; call one of them "{noun}"'
        )
    return grids[found[0]] if found else None


def is_plainly_fleet(grid: Grid, given: GivenColumns) -> bool:
    """Stops may have a "type", a "depot" or a "driver" too."""
    columns = [column for column in find_header(grid, FLEET)[1] if not STOPS.column(0, column.header).field]
    names = {column.name for column in columns} - {"", *STOPS.fields}
    return bool(names and choose_sheet([grid], FLEET, given))


def _fitting(grids: list[Grid], wanted: Vocabulary, given: GivenColumns, *, by_words: bool) -> list[int]:
    def fit_of(grid: Grid, vocabulary: Vocabulary) -> int:
        headers = given.headers(vocabulary)
        columns = find_header(grid, vocabulary, headers)[1]
        fit = known_fields(columns, guessed=by_words) + sum(folded(c.header) in headers for c in columns)
        is_titled = by_words and fit > 1 and wording(grid.sheet or "").is_only(_TITLE_CONCEPTS[vocabulary])
        return fit + is_titled

    other = FLEET if wanted is STOPS else STOPS
    fits = {index: fit for index, grid in enumerate(grids) if (fit := fit_of(grid, wanted)) > 1}
    titles = [set(words(grid.sheet or "")) for grid in grids]
    found = [index for index in fits if titles[index] & _TITLES[wanted]]
    found = [index for index in found if titles[index] <= _TITLES[wanted]] or found
    if not found:
        found = [index for index in fits if not titles[index] & _TITLES[other]]
        found = [index for index in found if fits[index] + (wanted is STOPS) > fit_of(grids[index], other)]
        found = [index for index in found if 2 * fits[index] > max(fits[rival] for rival in found)]
    return found
