"""Every key of a problem file, with its type and default. The reader and the writer share these."""

from collections.abc import Callable, Iterable
from typing import Annotated, Any, Literal, TypeAlias, TypeVar

from msgspec import Meta, Struct, defstruct, field

from shiftroute.problem.clock import ClockKind
from shiftroute.problem.fields import SHARED_BY_ENDS, SHIPMENT_FIELDS, STOP_FIELDS, VEHICLE_FIELDS, Field
from shiftroute.problem.problem import Goal
from shiftroute.problem.relations import RelationKind
from shiftroute.problem.values import LARGEST, MAX_COUNT, Name
from shiftroute.problem.vehicle import RestCounts
from shiftroute.travel.euclidean import Rounding

FORMAT = "vroom"
FORMAT_VERSION = 2
DEFAULT_PROFILE = "car"

Amount: TypeAlias = Annotated[float, Meta(ge=0, le=LARGEST)]
Signed: TypeAlias = Annotated[float, Meta(ge=-LARGEST, le=LARGEST)]
Limit: TypeAlias = Annotated[float, Meta(ge=0)] | None
Index: TypeAlias = Annotated[int, Meta(ge=0, le=MAX_COUNT)]
Pair: TypeAlias = tuple[Signed, Signed]
Window: TypeAlias = tuple[float | None, float | None]
Windows: TypeAlias = Annotated[list[Window], Meta(min_length=1)]
StepType: TypeAlias = Literal["start", "job", "pickup", "delivery", "break", "reload", "rest", "end"]
TravelType: TypeAlias = Literal["matrix", "euclidean", "straight_line"]
Rate: TypeAlias = Amount | Annotated[str, Meta(pattern=r"^[0-9]{1,40}(\.[0-9]{1,400})?$")]
"""Text holds a rate that has more digits than a double."""


class Entry(Struct, omit_defaults=True, forbid_unknown_fields=True, gc=False):
    pass


Shape = TypeVar("Shape", bound=Entry)


def _type_of(scalar: Field) -> Any:
    kinds: dict[str, Any] = {"text": str, "flag": bool, "time": Signed}
    kinds["count"] = Annotated[int, Meta(ge=0, le=scalar.most if scalar.most <= MAX_COUNT else None)]
    kind = kinds.get(scalar.quantity, Limit if scalar.safe_side == "down" else Amount)
    return kind | None if scalar.default is None else kind


def _with_keys_of(scalars: Iterable[Field]) -> Callable[[type[Shape]], type[Shape]]:
    keys = [(scalar.key, _type_of(scalar), scalar.default) for scalar in scalars if scalar.key]
    return lambda shape: defstruct(shape.__name__, keys, bases=(shape,))  # type: ignore[return-value]


class Preferred(Entry):
    vehicles: list[Name]
    penalty: Amount | None = None


def _penalty_of(owner: "Job | Shipment") -> float | None:
    return None if owner.preferred is None else owner.preferred.penalty


@_with_keys_of(scalar for scalar in STOP_FIELDS if not scalar.of_shipment)
class Task(Entry):
    id: Name
    description: str = ""
    location: Pair | None = None
    location_index: Index | None = None
    setup_per_type: dict[str, Amount] | None = None
    service_per_type: dict[str, Amount] | None = None
    time_windows: Windows | None = None
    extra: dict[str, Any] | None = None


@_with_keys_of(SHARED_BY_ENDS)
class Job(Task):
    delivery: list[Amount] | None = None
    pickup: list[Amount] | None = None
    amount: list[Amount] | None = None
    skills: list[Name] | None = None
    preferred: Preferred | None = None
    preferred_penalty = property(_penalty_of)


@_with_keys_of(SHIPMENT_FIELDS)
class Shipment(Entry):
    pickup: Task
    delivery: Task
    amount: list[Amount] | None = None
    skills: list[Name] | None = None
    preferred: Preferred | None = None
    preferred_penalty = property(_penalty_of)


class Costs(Entry):
    fixed: Amount = 0
    per_hour: Rate | None = None
    per_task_hour: Rate | None = None
    per_km: Rate | None = None
    per_shift_hour: Rate | None = None
    per_toll: Amount | None = None
    unpaid_breaks: bool = False


class Overtime(Entry):
    after: Amount
    per_hour: Rate


class Rest(Entry):
    after: Amount
    duration: Amount
    counts: RestCounts = "duty"


class Break(Entry):
    id: Name | None = None
    description: str = ""
    service: Amount = 0
    time_windows: Windows | None = None
    max_load: list[Limit] | None = None
    only_on_duty: bool = False
    interrupts: bool = False


class Reload(Entry):
    location: Pair | None = None
    location_index: Index | None = None
    service: Amount = 0
    time_windows: Windows | None = None
    name: Name | None = None


class Step(Entry):
    type: StepType
    id: Name | None = None
    locked: bool = False
    service_at: Signed | None = None
    service_after: Signed | None = None
    service_before: Signed | None = None


@_with_keys_of(VEHICLE_FIELDS)
class Vehicle(Entry):
    id: Name
    profile: str | None = None
    start: Pair | None = None
    start_index: Index | None = None
    end: Pair | None = None
    end_index: Index | None = None
    capacity: list[Limit] | None = None
    skills: list[Name] | None = None
    allowed: list[Name] | None = None
    time_window: Window | None = None
    speed_factor: Amount = 1
    exact_speed: bool = False
    costs: Costs | None = None
    overtime: Overtime | None = None
    breaks: list[Break] = field(default_factory=list)
    rest: Rest | list[Rest] | None = None
    reloads: list[Reload] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    extra: dict[str, Any] | None = None


class Travel(Entry):
    type: TravelType
    speed_kmh: Amount | None = None
    rounding: Rounding | None = None
    geographic: bool = False
    coordinates: list[Pair] | None = None


class Relation(Entry):
    type: RelationKind
    ids: list[Name]
    direct: bool = False
    min: Amount = 0
    max: Limit = None


class Driver(Entry):
    id: Name
    vehicles: list[Name]
    max_total_shift: Limit = None


class Period(Entry):
    start: Signed = field(name="from")
    factor: Signed | None = None
    durations: Any = None


class Tables(Entry):
    """Each table is still JSON text, which `tables` reads a row at a time."""

    durations: Any = None
    distances: Any = None
    costs: Any = None
    traffic: list[Period] | None = None


class Document(Entry):
    format_version: int | None = None
    name: str = ""
    clock: ClockKind | None = None
    timezone: str | None = None
    extra_columns: list[str] = field(default_factory=list)
    load_labels: list[str] = field(default_factory=list)
    load_units: list[str] = field(default_factory=list)
    vehicles: list[Vehicle] = field(default_factory=list)
    jobs: list[Job] = field(default_factory=list)
    shipments: list[Shipment] = field(default_factory=list)
    travel: Travel | None = None
    profiles: dict[str, Travel] | None = None
    matrices: dict[str, Tables] = field(default_factory=dict)
    matrix: Any = None
    goal: Goal = "cost"
    balance: Amount = 0
    relations: list[Relation] = field(default_factory=list)
    drivers: list[Driver] = field(default_factory=list)
    traffic: list[Period] = field(default_factory=list)
