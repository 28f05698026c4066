"""Every column that a sheet can have: its name, what it means, and how its header is known.

A header that is a field's `name`, or one of its `others`, is taken at its word. Any other is understood
through `by_words`, if its cells bear that out: patterns, best first, over the concepts of vocabulary.ini.

    start time|window [arrive]     needs a word for start, and one for time or window; may have one for arrive
    lat [*]                        may have unknown words too
    date [-order]                  may not have a word for order, though the sheet's context allows one
    ~time delivery                 vague: where the cells do not fit, the column is simply the user's own
"""

from __future__ import annotations

from functools import partial
from typing import Literal, NamedTuple

Holds = Literal[
    "text", "flag", "number", "count", "distance", "speed", "load", "priority", "skills",
    "time", "window", "duration", "date", "coordinate", "pair", "type", "depot", "days", "names",
]  # fmt: skip

# Concepts that any header of the sheet may mention, and those that make it the less likely of two.
STOP_CONTEXT = "stop order delivery gross"
FLEET_CONTEXT = "vehicle driver shift"
SECOND_BEST = "pickup origin net opening closing"


class Field(NamedTuple):
    name: str
    meaning: str
    others: str = ""  # Best first. Case, accents, spaces, punctuation and "per" make no difference.
    unit: str = ""  # Of a bare number.
    repeats: bool = False  # As "from 2", "from 3".
    holds: Holds = "text"
    by_words: str = ""
    common: bool = (
        False  # Users have columns of this name for other things, so it too needs the cells' support.
    )
    on_trial: bool = False  # Even under its own name it stays a note, with a warning, unless its cells fit.


_LAT = "latitude, geo lat, gps lat, breitengrad, breite, latitud, latitudine, breedtegraad"
_LON = "longitude, lng, long, geo lon, gps lon, längengrad, longitud, longitudine, lengtegraad"
_PAIR = "coordinates, coords, lat lon, lat lng, lat long, latitude longitude, gps, gps coordinates, position"
_LON_FIRST = "lon lat, lng lat, long lat, longitude latitude"
_OPENS = (
    "window start, time window start, window from, time window from, tw start, window open, window opens, "
    "time from, from time, start time, earliest, earliest time, earliest start, open, opens, opening, "
    "opening time, open time, open from, available from, start, begin, not before, von, de, début, desde"
)
_CLOSES = (
    "window end, time window end, window to, time window to, tw end, window close, window closes, time to, "
    "to time, end time, latest, latest time, latest end, close, closes, closing, closing time, close time, "
    "open until, available to, available until, until, till, end, finish, not after, bis, à, fin, hasta"
)
_SKILLS = "skill, tags, features, capabilities, equipment"
_WHEN = "time window date span service arrive pickup first second morning afternoon"
_SHIFT = "time window date span depot"
_AMOUNT = "weight volume goods count load cargo space unit net line"


_LENGTH = "duration time span unit"
_tried = partial(Field, on_trial=True)


def _prefixed(prefixes: str, names: str) -> str:
    return ", ".join(f"{prefix} {name}" for prefix in prefixes.split(", ") for name in names.split(", "))


def _place(
    role: str, what: str, prefixes: str, alone: str = "", needs: str = "", may: str = ""
) -> tuple[Field, ...]:
    def field(name: str, meaning: str, others: str, by_words: str, more: str = "") -> Field:
        every = f"{others}, " * (not role) + _prefixed(prefixes, f"{name}, {others}") + f", {more}"
        patterns = ", ".join(f"{each} {needs} [place address {may}]" for each in by_words.split(", "))
        holds: Holds = "pair" if name == "location" else "coordinate"
        return Field(f"{role} {name}".strip(), meaning, every, holds=holds, by_words=patterns)

    return (
        field("lat", f"Latitude of {what}, in degrees", _LAT, "lat"),
        field("lon", f"Longitude of {what}, in degrees", _LON, "lon, ~length"),
        field(
            "location",
            "Both in one cell, latitude first",
            f"{_PAIR}, {_LON_FIRST}, map link, wkt",
            "~lat lon, ~place" + ", ~" * bool(needs) + ", ~depot" * ("depot" in may),
            alone,
        ),
        field(
            "x",
            "With y, a place on a flat map, instead of lat and lon",
            "x coord, x coordinate, easting",
            "~x place|depot|stop|start|end",
        ),
        field("y", "See x", "y coord, y coordinate, northing", "~y place|depot|stop|start|end"),
    )


# Their headers are known by address_headers.py, and only when a row has no coordinates.
_ADDRESS = tuple(
    Field(name, meaning, common=True)
    for name, meaning in {
        "address": "A street address, which is looked up if the row has no coordinates",
        "street": "The street, if the address is in several cells",
        "house number": "See street",
        "postcode": "See street",
        "town": "See street",
    }.items()
)

STOP_FIELDS = (
    Field(
        "name",
        "What the plan calls the stop",
        "stop name, customer name, client name, location name, store name, site name, stop, customer, "
        "client, company, store, site, place, nom, kunde, nombre, cliente, nome, naam, label, id, stop id, "
        "order id, order, order number, order no, job, job id, customer id, reference, ref, address",
        by_words="~name stop [place], ~name [place], ~stop, ~stop id|number, ~order id|number, ~order",
    ),
    *_place("", "the stop", "stop, customer, delivery", may="pickup origin service contact *"),
    *_ADDRESS,
    Field(
        "demand",
        "What is delivered",
        "delivery, quantity, qty, amount, load, size, order size, order quantity, delivery quantity, units, "
        "menge, quantité, cantidad",
        holds="load",
        by_words=f"weight|volume [{_AMOUNT} number], goods|count|load [{_AMOUNT} number]",
    ),
    Field(
        "pickup",
        "What is collected and taken to the depot",
        "collect, collection, pickup quantity",
        holds="load",
        by_words=f"pickup weight|volume|goods|count|load [{_AMOUNT} number]",
    ),
    Field(
        "service",
        "Time spent at the stop",
        "service time, service duration, duration, stop time, stop duration, time at stop, time on site, "
        "dwell, dwell time, unload time, unloading time, unloading, visit duration, minutes, dauer, durée, "
        "duración",
        "min",
        holds="duration",
        by_words="service duration|time|span [duration time span unit], duration [time span unit pickup], "
        "stop|delivery span [time], service extent [span], ~stop time, ~time span",
    ),
    Field(
        "setup",
        "Time spent once at an address, such as parking",
        "setup time, parking time",
        "min",
        holds="duration",
        by_words="setup duration|time|span [duration time span unit]",
    ),
    Field(
        "from",
        "The earliest start of service",
        f"{_OPENS}, ready time, earliest arrival, earliest delivery, deliver from, delivery from, "
        "deliver after",
        repeats=True,
        holds="time",
        by_words=f"start time|window|opening|delivery|service [{_WHEN} opening], "
        f"start [{_WHEN} -stop -order], ~min time|window [{_WHEN}], ~start [{_WHEN}]",
    ),
    Field(
        "to",
        "The latest start of service",
        f"{_CLOSES}, due, due time, deadline, latest arrival, latest delivery, deliver by, deliver before",
        repeats=True,
        holds="time",
        by_words=f"end time|window|closing|delivery|service [{_WHEN} opening closing max], "
        f"end [{_WHEN} opening max -stop -order], latest start [{_WHEN}], "
        f"~max time|window [{_WHEN}], ~end [{_WHEN}]",
    ),
    Field(
        "window",
        "From and to in one cell, as 8-10 or 8-10; 14-16",
        "windows, time window, time windows, delivery window, tw, slot, time slot, delivery slot, hours, "
        "opening hours, delivery hours, zeitfenster, créneau",
        repeats=True,
        holds="window",
        by_words=f"window [{_WHEN} opening], opening time [{_WHEN}], ~time [{_WHEN}], "
        f"~start end [{_WHEN}], ~opening, ~morning afternoon",
    ),
    Field(
        "date",
        "The day of the times in this row",
        "delivery date, service date, datum, fecha",
        holds="date",
        by_words="~date delivery|service|pickup [time service pickup], ~date [-order -stop]",
    ),
    _tried(
        "days",
        "The days on which it may be served, as Tue, Mon-Wed or Thu AM",
        "weekday, weekdays, day of week, days of week, day of the week, when",
        holds="days",
        by_words="~date|day [week window time service pickup morning afternoon active max]",
    ),
    _tried(
        "finish in window",
        "yes: service must also end by the close of its window",
        "finish within window, end in window, complete in window",
        holds="flag",
        by_words="~end|done window [time service within]",
    ),
    _tried(
        "late after",
        "Service that starts later is allowed, but costs more",
        "late if after, soft deadline, soft due",
        holds="time",
        by_words="late after [time], soft end [time window]",
    ),
    _tried(
        "cost per late hour",
        "The cost of each hour of lateness; that of an hour's work if empty",
        "cost per hour late, late cost per hour, late per hour",
        "h",
        holds="number",
        by_words="cost|penalty late hour|span",
    ),
    _tried(
        "usual driver",
        "The drivers or vehicles that should serve it if they can, divided by semicolons",
        "usual vehicle",
        holds="names",
        by_words="usual driver|vehicle|staff [name id]",
    ),
    _tried(
        "usual driver penalty",
        "The cost of sending any other; that of an hour's driving if empty",
        "other driver cost",
        holds="number",
        by_words="penalty driver|vehicle|staff [usual]",
    ),
    _tried(
        "staff needed",
        "2: two vehicles serve it, starting at the same time",
        "carers, number of carers, no of carers",
        holds="count",
        by_words="staff|driver needed [count number]",
    ),
    Field(
        "skills",
        "What the vehicle must have, divided by semicolons",
        f"{_SKILLS}, required skills, skills required, requires, requirements, needs",
        holds="skills",
        by_words="~skill [vehicle driver]",
    ),
    Field(
        "priority",
        "0 or more: higher is served first when not all stops fit",
        "prio, importance",
        holds="priority",
        by_words="priority [level]",
    ),
    Field(
        "prize",
        "Makes the stop optional: served only if that costs less than this",
        "drop penalty",
        holds="number",
    ),
    Field(
        "release",
        "The goods cannot leave the depot earlier",
        "release time, goods ready, released",
        holds="time",
        by_words="release [time date]",
    ),
    Field(
        "type",
        "delivery, pickup, depot or tip: whether the row's demand is brought or collected",
        holds="type",
        by_words="~type [service pickup place], ~pickup [is], ~service",
        common=True,
    ),
    Field(
        "is depot",
        "yes: the row is the depot, and no stop",
        holds="depot",
        by_words="~depot [is]",
        common=True,
    ),
    Field(
        "picked up at", "The name of the row where this stop's demand is fetched", "pickup stop, pickup at"
    ),
    _tried(
        "max ride",
        "The longest time on board, from the pickup to this stop",
        "max time on board",
        "min",
        holds="duration",
        by_words=f"max ride [{_LENGTH}]",
    ),
    _tried(
        "same vehicle",
        "Rows with the same label here go on one route",
        "same route",
        holds="names",
        by_words="same vehicle|driver|staff [as]",
    ),
    _tried(
        "different vehicles",
        "Rows with the same label here go on different routes",
        "apart, keep apart",
        holds="names",
        by_words="different vehicle|vehicles|driver|staff",
    ),
    _tried(
        "one of",
        "Of the rows with the same label here, only one is served",
        holds="names",
        by_words="alternative",
    ),
    _tried(
        "comes after",
        "The name of a row that the same vehicle serves earlier",
        "after stop, follows",
        holds="names",
        by_words="predecessor",
    ),
    _tried(
        "directly after",
        "The name of the row that the same vehicle serves just before",
        holds="names",
        by_words="directly after",
    ),
    _tried(
        "gap after",
        "The name of a row, on any vehicle, from whose start min gap and max gap count",
        holds="names",
        by_words="gap after",
    ),
    _tried("min gap", "See gap after", unit="min", holds="duration", by_words=f"min gap [{_LENGTH}]"),
    _tried("max gap", "See gap after", unit="min", holds="duration", by_words=f"max gap [{_LENGTH}]"),
)

FLEET_FIELDS = (
    Field(
        "name",
        "What the plan calls the vehicle",
        "vehicle name, vehicle, van, truck, nom, nombre, fahrzeug, véhicule, id, vehicle id, driver name, "
        "driver, registration, plate",
        by_words="~name [vehicles], ~vehicle [id number], ~plate [id number], ~driver [id number]",
    ),
    Field(
        "count",
        "How many such vehicles there are; 1 if empty",
        "number of vehicles, vehicles, vehicle count, num vehicles, quantity, qty, how many, anzahl",
        holds="count",
        by_words="count|number vehicles [window], count [window], ~amount",
    ),
    *_place("", "the start", "start, depot, home, base", "depot, base", may="start leave depot origin *"),
    *_place(
        "end",
        "the end, if it is not the start",
        "end, finish, end depot",
        "end depot",
        "end|back|stop",
        "depot",
    ),
    *_ADDRESS,
    Field("end address", "The street address of the end, if it is not the start", common=True),
    Field(
        "returns",
        "no: the route ends at its last stop",
        "return, return to depot, round trip",
        holds="flag",
        by_words="~back [depot]",
    ),
    Field(
        "capacity",
        "The most that it carries; no limit if empty",
        "cap, max load, max capacity, payload, load, vehicle capacity, load capacity, kapazität, "
        "capacité, capacidad",
        holds="load",
        by_words=f"capacity [{_AMOUNT} max number], "
        f"max weight|volume|goods|load|cargo|count [{_AMOUNT} number], "
        f"load|cargo weight|volume|goods [{_AMOUNT}], "
        "~weight|volume|goods|load [unit count number space -vehicle]",
    ),
    Field(
        "from",
        "The earliest time to leave",
        f"{_OPENS}, shift start, shift from, earliest departure",
        holds="time",
        by_words=f"start|leave [{_SHIFT} opening]",
    ),
    Field(
        "to",
        "The latest time to be back",
        f"{_CLOSES}, shift end, shift to, latest return, back by",
        holds="time",
        by_words=f"end|back [{_SHIFT} closing max arrive]",
    ),
    Field(
        "hours",
        "From and to in one cell",
        "working hours, shift, shift hours, window, time window, available",
        holds="window",
        by_words=f"window [{_SHIFT}], ~time|shift [{_SHIFT} opening], ~start end [{_SHIFT}]",
    ),
    Field(
        "date", "The day of the times in this row", "shift date, datum, fecha", holds="date", by_words="~date"
    ),
    _tried(
        "days",
        "One driver works on each of these, as Mon-Fri or 2026-03-02 to 2026-03-06",
        "weekday, weekdays, day of week, days of week, day of the week",
        holds="days",
        by_words="~date|day [week window active]",
    ),
    Field("fixed start", "yes: leaves exactly at from", "fixed departure", holds="flag"),
    _tried(
        "latest start",
        "Its shift begins no later",
        "start by, leave by",
        holds="time",
        by_words="latest start|leave [time]",
    ),
    _tried(
        "loading",
        "Time spent at the start before it leaves",
        "loading time, load time",
        "min",
        holds="duration",
        by_words=f"loading duration|time|span [{_LENGTH} depot]",
    ),
    Field(
        "shift limit",
        "The longest time from leaving to being back",
        "max shift, shift length, max shift length, shift duration, max shift duration, max duration, "
        "max hours, max working hours, max working time, max work time, max route duration, max route time",
        "h",
        holds="duration",
        by_words="max duration|time|span [duration time span day], "
        "shift duration|span [duration time span max day], ~shift time|max [day], "
        "~span day [time]",
    ),
    _tried(
        "max work",
        "The longest shift, not counting breaks and rests",
        unit="h",
        holds="duration",
        by_words=f"net shift [max day {_LENGTH}]",
    ),
    _tried(
        "week limit",
        "The most that a driver's shifts add up to",
        unit="h",
        holds="duration",
        by_words=f"week max|time|span|duration [max {_LENGTH}]",
    ),
    Field(
        "max driving",
        "The longest time at the wheel",
        "max driving time, max drive time, driving limit",
        "h",
        holds="duration",
        by_words="max driving [duration time span day]",
    ),
    Field(
        "max distance",
        "The longest route",
        "range, distance limit, max km, max miles",
        "km",
        holds="distance",
        by_words="max distance [driving day unit], range [max distance]",
    ),
    Field(
        "max stops",
        "The most stops on a route",
        "stop limit, max jobs, max tasks, max orders",
        holds="count",
        by_words="max stop|delivery|order|service [stop delivery order service count number day]",
    ),
    Field("skills", "What it has, divided by semicolons", _SKILLS, holds="skills", by_words="~skill"),
    Field("allowed stops", "The only stops that it may serve, divided by semicolons", "allowed, only stops"),
    Field("locked stops", "Stops that it serves first, in this order, divided by semicolons", "locked"),
    Field("type", "Picks the stops' service for TYPE and setup for TYPE columns", "vehicle type"),
    Field("profile", "Which travel it uses, where Python passes several", "travel profile"),
    Field(
        "speed",
        "Its speed on straight lines; 30 km/h if empty",
        "average speed, avg speed",
        "km/h",
        holds="speed",
        by_words="speed [distance span]",
    ),
    Field("speed factor", "0.8 drives at 80% of the usual speed", holds="number"),
    Field(
        "fixed cost",
        "The cost of using it at all",
        "cost per day, daily cost, cost per use, day rate",
        holds="number",
        by_words="cost fixed [day], cost day",
    ),
    Field(
        "cost per hour",
        "For each hour from leaving to being back",
        "hourly cost, hourly rate, rate per hour, cost per h, cost per hr, cost per min, cost per minute",
        "h",
        holds="number",
        by_words="cost hour",
    ),
    Field(
        "cost per driving hour",
        "For each hour at the wheel",
        "driving cost per hour",
        "h",
        holds="number",
        by_words="cost driving hour",
    ),
    Field(
        "cost per service hour",
        "For each hour of setup and service",
        "service cost per hour",
        "h",
        holds="number",
    ),
    Field(
        "cost per km",
        "For each kilometre; or cost per mile",
        "cost per mile, km cost, rate per km",
        "km",
        holds="number",
        by_words="cost distance",
    ),
    Field(
        "overtime after",
        "The length of shift at which overtime begins",
        "regular hours",
        "h",
        holds="duration",
    ),
    Field(
        "overtime per hour",
        "The extra cost of each hour of overtime",
        "overtime cost per hour",
        "h",
        holds="number",
    ),
    _tried(
        "min paid",
        "If it is used, cost per hour is paid for at least this long",
        "guaranteed hours",
        "h",
        holds="duration",
        by_words=f"min paid [day {_LENGTH}]",
    ),
    Field(
        "break",
        "The length of a break that is always taken",
        "break duration, break length, lunch, lunch break, lunch duration, pause",
        "min",
        repeats=True,
        holds="duration",
        by_words="break duration|span [duration time span first second], ~break [time first second]",
    ),
    Field(
        "break from",
        "Its earliest start",
        "break start, break earliest, lunch from, lunch start",
        repeats=True,
        holds="time",
        by_words="break start [time window span first second]",
    ),
    Field(
        "break to",
        "Its latest start",
        "break latest, break until, lunch to",
        repeats=True,
        holds="time",
        by_words="break end [time window span first second], break latest start [time window]",
    ),
    Field(
        "break window",
        "Both in one cell",
        "lunch window",
        repeats=True,
        holds="window",
        by_words="break window [time first second], ~break [time]",
    ),
    Field("break max load", "The most that may be on board during it", repeats=True, holds="load"),
    _tried(
        "break only on duty",
        "yes: a route that is over by then, or begins later, does without it",
        "break on duty",
        repeats=True,
        holds="flag",
        by_words="break only shift [within]",
    ),
    _tried(
        "break interrupts",
        "yes: it may fall in the middle of a service",
        repeats=True,
        holds="flag",
        by_words="break interrupt [service]",
    ),
    Field("rest after", "The longest time on duty without a rest", "break after", "h", True, "duration"),
    Field(
        "rest", "The length of that rest", "rest duration, rest time, rest length", "min", True, "duration"
    ),
    _tried(
        "driving rest after",
        "The longest time at the wheel without a rest",
        "rest after driving, break after driving",
        "h",
        repeats=True,
        holds="duration",
        by_words=f"break after driving [{_LENGTH}], driving without break [max {_LENGTH}]",
    ),
    _tried(
        "driving rest",
        "The length of that rest",
        unit="min",
        repeats=True,
        holds="duration",
        by_words=f"driving break|interrupt [{_LENGTH}]",
    ),
    Field(
        "reload",
        "The time that it takes to reload, or yes; allows several trips",
        "reloads, reload time",
        "min",
        holds="duration",
        by_words="reload duration|time|span [duration time span]",
    ),
    *_place("reload", "the place to reload, if it is not the start", "reload", needs="reload"),
    _tried(
        "end empty",
        "yes: it unloads what it has collected, at a tip or place to reload, before it ends",
        holds="flag",
        by_words="empty end|back [depot]",
    ),
)

TRAFFIC_FIELDS = (
    Field("from", "When the period begins, on every day", f"{_OPENS}, van, vanaf, dalle, das"),
    Field("to", "When it ends", f"{_CLOSES}, tot, alle, até"),
    Field(
        "factor",
        "1.4: a journey takes 40% longer",
        "traffic, traffic factor, multiplier, faktor, facteur, fator, fattore",
    ),
    Field("window", "From and to in one cell", "time, times, hours, period, when"),
    Field(
        "days",
        "The days of the week on which it holds; all if empty",
        "day, tage, jours, días, giorni, dagen",
    ),
)

PLAN_FIELDS = (
    Field("vehicle", "Who makes the visit", "route, driver, van, truck"),
    Field("order", "Its place in the route", "sequence, seq, no, position"),
    Field("stop", "The stop's name", "name, stop name, customer"),
    Field("kind", "stop, pickup, delivery or reload; other kinds are worked out afresh"),
    Field("arrival", "Shows whether the rows were moved or only renumbered"),
    Field("reason", "Why the stop is unserved"),
)

# Nouns that make a load column by themselves, as "pallets" does in both sheets.
GOODS = "weight volume pallet parcel package box crate carton case cage piece item seat passenger"
