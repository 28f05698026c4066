"""Checks the columns given to `Problem.from_arrays`, a whole column at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shiftroute.errors import InputError
from shiftroute.problem import clock, values
from shiftroute.problem.columns import Floats, Indices, StopColumns, numbered_sets
from shiftroute.problem.fields import STOP_FIELDS, Field
from shiftroute.problem.lazy import LazySequence
from shiftroute.problem.values import LARGEST, Name, counted


def numeric(given: ArrayLike, what: str) -> NDArray[Any]:
    """As an array, with no copy if it is one of numbers. None becomes NaN, and times become seconds."""
    try:
        array = np.asarray(given)
        if array.dtype == object:
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be an array of numbers, with rows of one length") from None
    if array.dtype.kind == "M":
        array = array - np.datetime64(0, "s")
    if array.dtype.kind == "m":
        array = values.numpy_seconds(array, what)
    if array.dtype.kind not in "iuf":
        raise InputError(f"{what} must hold numbers, not {array.dtype.name}")
    if hasattr(given, "mask") and isinstance(given, np.ma.MaskedArray):  # np.ma is slow to import.
        array = np.where(np.ma.getmaskarray(given), np.nan, array)
    return array


def _moments(given: ArrayLike | None, what: str, written: list[float]) -> ArrayLike | None:
    """With its texts and dates as numbers. Adds those to `written`, since an array forgets their clock."""

    def parse(cell: Any) -> float:
        written.append(clock.moment(cell, what, endless=True))
        return written[-1]

    result = None if given is None else _parsed(given, parse)
    if isinstance(result, np.ndarray) and result.dtype.kind == "M":
        written.append(clock.DATED.mark(0))
    return result


def _parsed(given: ArrayLike, parse: Callable[[Any], float]) -> ArrayLike:
    """Each distinct value is parsed once. Numbers, and anything malformed, are left to `numeric`."""
    try:
        array = np.asanyarray(given)
    except ValueError:
        return given
    if array.dtype.kind not in "OU":
        return array
    cells = np.array(given, object).ravel().tolist()
    try:
        known = {cell: np.nan if values.is_missing(cell) else parse(cell) for cell in dict.fromkeys(cells)}
    except TypeError:
        return given
    return np.array([known[cell] for cell in cells], np.float64).reshape(array.shape)


def refuse(wrong: NDArray[np.bool_], array: NDArray[Any], what: str, must: str) -> None:
    if wrong.any():
        first = tuple(np.argwhere(wrong)[0].tolist())
        raise InputError(f"{what}[{', '.join(map(str, first))}] must {must}, and is {array[first]}")


def points(given: ArrayLike, what: str) -> Floats:
    array = numeric(given, what).astype(np.float64, order="C")
    if array.shape == (0,):
        array = array.reshape(0, 2)
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputError(f"{what} must have two columns, and has the shape {array.shape}")
    refuse(~(np.abs(array) <= LARGEST), array, what, "be a finite number")
    array.flags.writeable = False
    return array


def locations_of(given: ArrayLike) -> Indices | Floats:
    array = numeric(given, "locations")
    return _whole(array, "locations", values.MAX_COUNT) if array.ndim == 1 else points(array, "locations")


def array_columns(
    place: Indices,
    dims: int,
    *,
    names: Iterable[Name] | None,
    demand: ArrayLike | None,
    pickup: ArrayLike | None,
    windows: ArrayLike | None,
    skills: Iterable[Iterable[Name] | Name] | None,
    preferred: Iterable[Iterable[Name] | Name] | None = None,
    written: list[float] | None = None,
    **scalars: ArrayLike | None,
) -> StopColumns:
    """`scalars` are any of `STOP_FIELDS`. Times that were written on a clock are added to `written`."""
    written = [] if written is None else written
    n = len(place)
    loads = {}
    for what, given in (("demand", demand), ("pickup", pickup)):
        if given is not None:
            loads[what] = _loads(given, what, n, dims)
            dims = loads[what].shape[1]
    columns = {f.name: _scalar(f, scalars.pop(f.name, f.default), n, written) for f in STOP_FIELDS}
    assert not scalars
    skill_set, skill_sets = _sets(skills, "skills", n, values.skills)
    preferred_set, preferred_sets = _sets(preferred, "preferred", n, values.preferred)
    windows = _moments(windows, "windows", written)
    offsets, spans = _windows((-np.inf, np.inf) if windows is None else windows, n)
    return StopColumns(
        **columns,
        plain=n,
        names=range(n) if names is None else _one_each(_names(names), "names", n),
        place=place,
        demand=loads.get("demand", np.zeros((n, dims))),
        pickup=loads.get("pickup", np.zeros((n, dims))),
        carried=np.zeros((n, dims)),
        window_offsets=offsets,
        windows=spans,
        skill_set=skill_set,
        skill_sets=skill_sets,
        preferred_set=preferred_set,
        preferred_sets=preferred_sets,
        max_ride=np.full(n, np.inf),
    )


def _sets(
    given: Iterable[Any] | None, what: str, n: int, checked: Callable[[Any], frozenset[Name]]
) -> tuple[Indices, tuple[frozenset[Name], ...]]:
    if given is None:
        return np.zeros(n, np.int32), numbered_sets(())[1]
    rows = _one_each(values.items(given, what), what, n)
    return numbered_sets(() if values.is_missing(row) else checked(row) for row in rows)


def _scalar(field: Field, given: ArrayLike | None, n: int, written: list[float]) -> Any:
    what = field.name
    if given is field.default:
        return np.repeat(field.column([given]), n)
    if field.quantity == "flag":
        given = _parsed(np.array(given, object), lambda cell: values.flag(cell, what))
        return _column(given, what, n) == 1
    if field.quantity == "time":
        given = _moments(given, what, written)
    elif field.quantity == "duration" and given is not None:
        given = _parsed(given, lambda cell: values.duration(cell, what))
    column = _column(np.nan if given is None else given, what, n)
    if field.quantity == "count":
        return _whole(column, what, field.most)
    if field.default is None:
        endless = (np.abs(column) > LARGEST) & (np.sign(column) == np.sign(field.absent))
        column[np.isnan(column) | endless] = np.nan
    present = np.where(np.isnan(column) & (field.default is None), 0, column)
    if field.quantity == "time":
        refuse(np.abs(present) > LARGEST, column, what, "be finite")
    else:
        _amounts(present, what)
    return np.where(np.isnan(column), field.absent, column)


def _one_each(rows: Sequence[Any], what: str, n: int) -> Sequence[Any]:
    if len(rows) != n:
        raise InputError(f"{what} has {len(rows):,} entries for {n:,} stops")
    return rows


def _names(given: Iterable[Name]) -> Sequence[Name]:
    if isinstance(given, range):
        return given
    if isinstance(given, np.ndarray) and given.ndim == 1 and given.dtype.kind in "iuU":
        ordered = np.sort(given)
        if (twice := ordered[1:][ordered[1:] == ordered[:-1]]).size:
            raise InputError(f"two stops are named {twice.item(0)!r}")
        return LazySequence(len(given), given.copy().item)
    return tuple(values.name(name, "a stop's name") for name in values.items(given, "names"))


def _column(given: ArrayLike, what: str, n: int) -> Floats:
    array = numeric(given, what)
    if array.shape not in ((), (n,)):
        raise InputError(
            f"{what} must be one number, or one for each of {n:,} stops; its shape is {array.shape}"
        )
    return np.broadcast_to(array, (n,)).astype(np.float64)


def _amounts(array: Floats, what: str) -> Floats:
    refuse(~((array >= 0) & (array <= LARGEST)), array, what, "be finite and not negative")
    return array


def _whole(array: NDArray[Any], what: str, most: int) -> Indices:
    exact = array.astype(np.float64)
    fits = (exact >= 0) & (exact <= most) & (exact == np.floor(exact))
    refuse(~fits, array, what, f"be a whole number from 0 to {most:,}")
    return array.astype(np.int32)


def _loads(given: ArrayLike, what: str, n: int, dims: int) -> Floats:
    array = numeric(given, what)
    loads = array.astype(np.float64, order="C") if array.ndim == 2 else _column(array, what, n)
    if len(loads) != n:
        raise InputError(f"{what} has {len(loads):,} rows for {n:,} stops")
    loads = _amounts(loads, what) if loads.ndim == 2 else _amounts(loads, what)[:, None]
    if dims and loads.shape[1] != dims:
        if loads.any():
            raise InputError(
                f"{what} has {counted(loads.shape[1], 'dimension')}, where the problem has {dims}"
            )
        return np.zeros((n, dims))
    return loads


def _windows(given: ArrayLike, n: int) -> tuple[NDArray[np.int64], Floats]:
    array = numeric(given, "windows")
    array = (np.broadcast_to(array, (n, 2)) if array.shape == (2,) else array).astype(np.float64)
    if array.ndim not in (2, 3) or len(array) != n or array.shape[-1] != 2 or 0 in array.shape[1:]:
        raise InputError(f"windows must have the shape ({n}, 2) or ({n}, k, 2), not {array.shape}")
    absent = np.isnan(array).all(axis=-1)
    opens, closes = array[..., 0], array[..., 1]
    opens[np.isnan(opens) | (opens < -LARGEST)] = -np.inf
    closes[np.isnan(closes) | (closes > LARGEST)] = np.inf
    refuse(
        (closes < opens) | (opens > LARGEST) | (closes < -LARGEST), array, "windows", "open before it closes"
    )
    if array.ndim == 2:
        return np.arange(n + 1, dtype=np.int64), np.ascontiguousarray(array)
    absent[absent.all(axis=1), 0] = False
    array[absent] = np.inf, -np.inf
    order = np.argsort(opens, axis=1)
    opens = np.take_along_axis(opens, order, axis=1)
    reach = np.maximum.accumulate(np.take_along_axis(closes, order, axis=1), axis=1)
    # Overlapping windows join: a run ends where the next window opens after all before it have closed.
    gap = opens[:, 1:] > reach[:, :-1]
    present = opens < np.inf
    first = np.pad(gap, ((0, 0), (1, 0)), constant_values=True) & present
    last = np.pad(gap | ~present[:, 1:], ((0, 0), (0, 1)), constant_values=True) & present
    offsets = np.concatenate([[0], np.cumsum(first.sum(axis=1))]).astype(np.int64)
    return offsets, np.column_stack([opens[first], reach[last]])
