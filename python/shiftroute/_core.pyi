"""The C++ core. Private: whole ticks in, routes out. Bad arrays raise ValueError."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

MAX_TICKS: int
"""2**28. The clock runs from 0 to here, and no route's time or distance may sum to more.
As a window's end or a limit it means "none". Anything longer is passed as MAX_TICKS + 1."""
MAX_LOAD: int
"""2**29, the largest capacity. A larger amount is passed as MAX_LOAD + 1."""

_Routes: TypeAlias = tuple[NDArray[np.int32], NDArray[np.int64], NDArray[np.int32]]
"""(vehicle type of each route, offsets, visits). Route r is visits[offsets[r]:offsets[r + 1]].
A visit is a stop's index, or -1 - k for the k-th reload of the route's vehicle type."""

class Table:
    """Travel between locations: ceil(rounding(raw * factor) * scale) ticks, float noise aside.

    matrix: `values` is square, C-contiguous int32, uint32, int64, float32 or float64, and is
        not copied. Raw values that are NaN, or a billion and more, mean no road.
    plane: `values` is float64 (locations, 2); raw is the Euclidean distance.
    sphere: `values` is float64 (locations, 2), latitude and longitude in degrees; raw is the
        great-circle angle in radians.
    "nearest" rounds halves to even.
    """

    def __init__(
        self,
        values: NDArray[Any],
        *,
        kind: Literal["matrix", "plane", "sphere"],
        scale: float,
        factor: float = 1.0,
        rounding: Literal["none", "nearest", "down"] = "none",
    ) -> None: ...
    def rescaled(self, scale: float) -> Table:
        """The same travel in other ticks. It shares the coordinates."""

class Model:
    """A problem in ticks. Columns are int32 unless marked; those in brackets may be left out.

    stops, n of them:
        location (n)
        window_offsets (n + 1), windows (w, 2): at least one a stop, sorted and disjoint
        service (kinds, n), [setup (kinds, n)]: one row for each vehicle `kind`
        delivery (n, dims), [pickup (n, dims)]: from and to the depot; dims may be 0
        [first, next (n)]: a shipment's pickup, at both its ends, and its delivery, at the pickup; or -1
        [carried (n, dims)]: a shipment's amount, positive at its pickup, negative at its delivery
        [release (n)], [priority (n)]
        [prize (n) float64]: NaN where the stop is required. A shipment's ends are summed
        [group (n)]: its column in `allowed`
        [surcharge (n)]: its row of surcharges, or -1
        and any other scalar of cpp/model/fields.hpp

    vehicles, one row for each of t types:
        count, start, end (t): a location, or -1 for none
        opens, closes (t), [fixed_start (t)]
        capacity (t, dims)
        [shift_limit, max_driving, max_distance, max_stops (t)]
        time_table (t), [distance_table, toll_table (t)]: indices into `tables`; -1 for none
        [fixed_cost, per_duration, per_driving, per_distance, per_toll, per_task, per_overtime
            (t) float64]: for each tick. [overtime_after (t)]
        [kind (t)]
        [access (t), allowed (accesses, groups) uint8]: may a type serve a group of stops?
        [rest_offsets (t + 1), rest_after, rest_duration, rest_counts_driving, rest_elapsed (s)]
        [break_offsets (t + 1), break_duration (b), break_max_load (b, dims),
            break_window_offsets (b + 1), break_windows (v, 2), break_interrupts, break_excused_from (b)]
        [reload_offsets (t + 1), reload_location, reload_service (r), reload_window_offsets, reload_windows]
        [locked_offsets (t + 1), locked (l)]: visits at the head of the route; count must be 1
        and any other scalar of cpp/model/fields.hpp

    shared, all of which may be left out:
        goal (1): 0 cost, 1 the fewest vehicles, 2 the shortest longest shift; balance (1) float64
        relation_type: 0 same vehicle, 1 in order, 2 directly, 3 time gap, 4 different vehicles, 5 one of;
            relation_offsets, relation_stops, [relation_min, relation_max]
        driver_limit: the most that the shifts of the types with this `driver` may sum to
        surcharge_offsets, surcharge_identities, surcharge_costs float64: for each row, what a stop costs
            on a type of that `identity`; surcharge_otherwise float64: and on any other
        period_offsets, period_from, period_factor float64, period_table: for each `traffic`, its periods.
            The first is from minus infinity. A table's index takes the place of the factor; -1 for none
    """

    def __init__(
        self,
        tables: Sequence[Table],
        stops: Mapping[str, NDArray[Any]],
        vehicles: Mapping[str, NDArray[Any]],
        shared: Mapping[str, NDArray[Any]] = ...,
    ) -> None: ...

class Outcome:
    """The best plan so far. It keeps every rule."""

    @property
    def routes(self) -> _Routes: ...
    @property
    def starts(self) -> NDArray[np.int32]:
        """For each visit, the tick at which the search holds it for a time gap, or -1."""
    @property
    def cost(self) -> float:
        """Of the routes, plus the prizes left out."""
    @property
    def cheapest(self) -> float:
        """The cost of the cheapest plan found, which is this one unless shifts were evened out."""
    @property
    def unserved(self) -> int:
        """Required stops left out."""
    @property
    def iterations(self) -> int: ...
    @property
    def fraction(self) -> float:
        """Of the budget that is spent."""
    @property
    def timed_out(self) -> bool:
        """The run ended before every stop had been tried once."""
    @property
    def history(self) -> list[tuple[float, int, float, int]]:
        """Seconds since the call, iterations, cost and unserved of each best plan, from the start on."""
    @property
    def moves(self) -> list[tuple[Literal["swap", "reinsert"], int, int, int, float, int, int]]:
        """From `construct`: kind, insertions so far, candidate, the stop swapped or -1, cost, and the
        positions in `moved_routes` of the routes that the candidate left and entered."""
    @property
    def moved_routes(self) -> _Routes:
        """As they stood when their region was done. Some are empty, and a piece of a route has type -1."""
    @property
    def error(self) -> BaseException | None:
        """What ended the run early: KeyboardInterrupt, or whatever `poll` raised."""

class LockError(ValueError):
    """A vehicle's locked visits fit no route. `args[0]` is its type's index, as text."""

class ThreadError(RuntimeError):
    """The system refused to start the search's own thread."""

class Construction:
    """Improves after each `every` insertions and at the end: never if 0, and as `solve` sees fit if -1."""

    def __init__(
        self,
        *,
        every: int,
        candidates: int,
        criterion: Literal["savings", "waiting"],
        swap: bool,
        reinsert: bool,
    ) -> None: ...

def construct(
    model: Model,
    options: Construction,
    *,
    time_limit: float,
    start: _Routes | None = None,
    seed: int | None = None,
) -> Outcome: ...
def solve(
    model: Model,
    *,
    start: _Routes | None,
    time_limit: float,
    iterations: int,
    threads: int,
    seed: int,
    poll: Callable[[Outcome], bool] | None = None,
    stage: tuple[float, float] = (0.0, 1.0),
    whole_time: float = 0.0,
    construction: Construction | None = None,
) -> Outcome:
    """Stops at `time_limit` seconds (inf for none) or `iterations` (-1 for none).

    `start` may break rules, repeat stops or use too many vehicles: it is repaired.
    `poll` runs on the calling thread about every 50 ms, and ends the search by returning True.
    A run that is one round of a longer search gives the `stage` of the cooling that it covers,
    and the `whole_time` that its stops get. Short of stage 1 it returns the annealing's current
    plan, which may cost more than `start`.
    """

def select(model: Model, routes: _Routes, *, time_limit: float) -> Outcome:
    """The best plan from these routes. Those that break a rule are passed over."""

def cut(
    model: Model, routes: _Routes, *, parts: int, seed: int
) -> list[tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.int32], NDArray[np.int32]]]:
    """Groups of nearby routes: (route indices, unserved stops, idle types, idle count of each)."""

def cover(
    offsets: NDArray[np.int64],
    stops: NDArray[np.int32],
    types: NDArray[np.int32],
    costs: NDArray[np.float64],
    *,
    skip_costs: NDArray[np.float64],
    vehicle_counts: NDArray[np.int32],
    time_limit: float,
) -> tuple[NDArray[np.int32], float, float]:
    """Selection on bare columns, for tests and benchmarks: (chosen, cost, the pool's bound).

    A stop's skip cost is inf where it is required.
    """

def score(
    model: Model,
    visits: NDArray[np.int32],
    cost: float,
    *,
    routes: _Routes | None = None,
    shifts: Sequence[int] | None = None,
    cheapest: float = ...,
) -> tuple[float, ...]:
    """What ranks a plan that makes these visits for this cost, with the prizes left out. Less is better.

    The goal and the balance go by `routes`, whose `shifts` are timed here unless they are given, in any unit.
    The balance counts only once the cost of the `cheapest` plan is known.
    """

def timetables(itineraries: Mapping[str, NDArray[Any]], *, tolerance: float) -> dict[str, NDArray[Any]]:
    """The best timetable of each route, in the caller's own numbers: the cheapest, shortest, then earliest.

    Where none keeps the rules, one that breaks them by little. An excess of `tolerance` is taken for noise.
    Numbers are float64, with infinity for no limit; offsets, indices and flags are int32. Those in brackets
    may be left out.

    r routes:
        offsets (r + 1): of its calls. The last call of a route is its end
        opens, closes, [latest_start, loading, shift_limit, max_driving, max_work]
        [per_duration, min_paid, per_overtime, overtime_after, per_driving]
    c calls:
        leg: the driving that leads to it; work: set-up and service
        window_offsets (c + 1), windows (w, 2): at least one a call, sorted and disjoint
        [ready]: its leg begins no earlier, for the goods of a trip
        [due, per_lateness, finish_in_window]
        [ride_from]: the earlier call of its route, counted from 0, or -1; [max_ride]: from that one's end
    b breaks:
        [break_offsets (r + 1), break_duration, break_window_offsets (b + 1), break_windows (v, 2)]
        [break_interrupts], [break_excused_from]: if finite, it is not taken by a route that begins then or
            later, or that is back when its last window closes
        [barred_offsets (b + 1), barred_legs]: ascending, from 0 in the route: its load is too much on them
    s rests, at most four a route:
        [rest_offsets (r + 1), rest_after, rest_duration, rest_counts_driving]
        [rest_elapsed]: what counts against it already as the route begins; it may be negative
    traffic:
        [traffic (r)]: the route's periods, or -1; [period_offsets, period_from, period_factor] as in Model
        [period_leg_offsets (c + 1), period_legs]: a call's leg in each period; none where factors say that
    g gaps, of which those that cannot be kept are passed over:
        [gap_first, gap_second]: two calls; [gap_min, gap_max]: from the start of one to that of the other
        [hint (c)]: starts at which the gaps are known to hold, or NaN

    The result has `offsets` (r + 1) and, for each event in order:
        kind: 0 the start, 1 a call, 2 a break, 3 a rest, 4 the end
        number: of the call or the break, from 0 in the route
        leg: the one that leads to a call or the end; for a pause, the one whose load is on board
        driven: the driving done on that leg by then. A pause after a call has 0, and one at the address
            where the leg ends has NaN, as calls and the end do
        arrival, start, departure: waiting lies between the first two. A break that interrupts a call is
            listed after it, and lies within its start and departure
    A vehicle that must stand at an address when all is done there, for goods or to lengthen a pause, waits
    before its reload or rest; after a break it takes a rest of no length, with that wait before it.
    """

def instruction_sets() -> list[str]:
    """The scans that this CPU can run, fastest first. SHIFTROUTE_SIMD names one to force it."""
