"""Every column that a sheet can have: its name, what it means, and the other names that people give it."""

from __future__ import annotations

from typing import NamedTuple


class Field(NamedTuple):
    name: str
    meaning: str
    others: str = ""  # Best first. Case, accents, spaces, punctuation and "per" make no difference.
    unit: str = ""  # Of a bare number.
    repeats: bool = False  # As "from 2", "from 3".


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


def _prefixed(prefixes: str, names: str) -> str:
    return ", ".join(f"{prefix} {name}" for prefix in prefixes.split(", ") for name in names.split(", "))


def _place(role: str, what: str, prefixes: str, alone: str = "") -> tuple[Field, ...]:
    def field(name: str, meaning: str, others: str, more: str = "") -> Field:
        every = f"{others}, " * (not role) + _prefixed(prefixes, f"{name}, {others}") + f", {more}"
        return Field(f"{role} {name}".strip(), meaning, every)

    return (
        field("lat", f"Latitude of {what}, in degrees", _LAT),
        field("lon", f"Longitude of {what}, in degrees", _LON),
        field("location", "Both in one cell, latitude first", f"{_PAIR}, {_LON_FIRST}, map link, wkt", alone),
        field("x", "With y, a place on a flat map, instead of lat and lon", "x coord, x coordinate, easting"),
        field("y", "See x", "y coord, y coordinate, northing"),
    )


STOP_FIELDS = (
    Field(
        "name",
        "What the plan calls the stop",
        "stop name, customer name, client name, location name, store name, site name, stop, customer, "
        "client, company, store, site, place, nom, kunde, nombre, cliente, nome, naam, label, id, stop id, "
        "order id, order, order number, order no, job, job id, customer id, reference, ref, address",
    ),
    *_place("", "the stop", "stop, customer, delivery"),
    Field(
        "demand",
        "What is delivered",
        "delivery, quantity, qty, amount, load, size, order size, order quantity, delivery quantity, units, "
        "menge, quantité, cantidad",
    ),
    Field("pickup", "What is collected and taken to the depot", "collect, collection, pickup quantity"),
    Field(
        "service",
        "Time spent at the stop",
        "service time, service duration, duration, stop time, stop duration, time at stop, time on site, "
        "dwell, dwell time, unload time, unloading time, unloading, visit duration, minutes, dauer, durée, "
        "duración",
        "min",
    ),
    Field("setup", "Time spent once at an address, such as parking", "setup time, parking time", "min"),
    Field(
        "from",
        "The earliest start of service",
        f"{_OPENS}, ready time, earliest arrival, earliest delivery, deliver from, delivery from, "
        "deliver after",
        repeats=True,
    ),
    Field(
        "to",
        "The latest start of service",
        f"{_CLOSES}, due, due time, deadline, latest arrival, latest delivery, deliver by, deliver before",
        repeats=True,
    ),
    Field(
        "window",
        "From and to in one cell, as 8-10 or 8-10; 14-16",
        "windows, time window, time windows, delivery window, tw, slot, time slot, delivery slot, hours, "
        "opening hours, delivery hours, zeitfenster, créneau",
        repeats=True,
    ),
    Field("date", "The day of the times in this row", "delivery date, service date, datum, fecha"),
    Field(
        "skills",
        "What the vehicle must have, divided by semicolons",
        f"{_SKILLS}, required skills, skills required, requires, requirements, needs",
    ),
    Field("priority", "0 or more: higher is served first when not all stops fit", "prio, importance"),
    Field("prize", "Makes the stop optional: served only if that costs less than this", "drop penalty"),
    Field("release", "The goods cannot leave the depot earlier", "release time, goods ready, released"),
    Field(
        "picked up at", "The name of the row where this stop's demand is fetched", "pickup stop, pickup at"
    ),
)

FLEET_FIELDS = (
    Field(
        "name",
        "What the plan calls the vehicle",
        "vehicle name, vehicle, van, truck, nom, nombre, fahrzeug, véhicule, id, vehicle id, driver name, "
        "driver, registration, plate",
    ),
    Field(
        "count",
        "How many such vehicles there are; 1 if empty",
        "number of vehicles, vehicles, vehicle count, num vehicles, quantity, qty, how many, anzahl",
    ),
    *_place("", "the start", "start, depot, home, base", "depot, base"),
    *_place("end", "the end, if it is not the start", "end, finish, end depot", "end depot"),
    Field("returns", "no: the route ends at its last stop", "return, return to depot, round trip"),
    Field(
        "capacity",
        "The most that it carries; no limit if empty",
        "cap, max load, max capacity, payload, load, vehicle capacity, load capacity, kapazität, "
        "capacité, capacidad",
    ),
    Field("from", "The earliest time to leave", f"{_OPENS}, shift start, shift from, earliest departure"),
    Field("to", "The latest time to be back", f"{_CLOSES}, shift end, shift to, latest return, back by"),
    Field(
        "hours",
        "From and to in one cell",
        "working hours, shift, shift hours, window, time window, available",
    ),
    Field("date", "The day of the times in this row", "shift date, datum, fecha"),
    Field("fixed start", "yes: leaves exactly at from", "fixed departure"),
    Field(
        "shift limit",
        "The longest time from leaving to being back",
        "max shift, shift length, max shift length, shift duration, max shift duration, max duration, "
        "max hours, max working hours, max working time, max work time, max route duration, max route time",
        "h",
    ),
    Field(
        "max driving", "The longest time at the wheel", "max driving time, max drive time, driving limit", "h"
    ),
    Field("max distance", "The longest route", "range, distance limit, max km, max miles", "km"),
    Field("max stops", "The most stops on a route", "stop limit, max jobs, max tasks, max orders"),
    Field("skills", "What it has, divided by semicolons", _SKILLS),
    Field("allowed stops", "The only stops that it may serve, divided by semicolons", "allowed, only stops"),
    Field("locked stops", "Stops that it serves first, in this order, divided by semicolons", "locked"),
    Field("type", "Picks the stops' service for TYPE and setup for TYPE columns", "vehicle type"),
    Field("profile", "Which travel it uses, where Python passes several", "travel profile"),
    Field("speed", "Its speed on straight lines; 30 km/h if empty", "average speed, avg speed", "km/h"),
    Field("speed factor", "0.8 drives at 80% of the usual speed"),
    Field("fixed cost", "The cost of using it at all", "cost per day, daily cost, cost per use, day rate"),
    Field(
        "cost per hour",
        "For each hour from leaving to being back",
        "hourly cost, hourly rate, rate per hour, cost per h, cost per hr, cost per min, cost per minute",
        "h",
    ),
    Field("cost per driving hour", "For each hour at the wheel", "driving cost per hour", "h"),
    Field("cost per service hour", "For each hour of setup and service", "service cost per hour", "h"),
    Field("cost per km", "For each kilometre; or cost per mile", "cost per mile, km cost, rate per km", "km"),
    Field("overtime after", "The length of shift at which overtime begins", "regular hours", "h"),
    Field("overtime per hour", "The extra cost of each hour of overtime", "overtime cost per hour", "h"),
    Field(
        "break",
        "The length of a break that is always taken",
        "break duration, break length, lunch, lunch break, lunch duration, pause",
        "min",
        repeats=True,
    ),
    Field(
        "break from",
        "Its earliest start",
        "break start, break earliest, lunch from, lunch start",
        repeats=True,
    ),
    Field("break to", "Its latest start", "break latest, break until, lunch to", repeats=True),
    Field("break window", "Both in one cell", "lunch window", repeats=True),
    Field("break max load", "The most that may be on board during it", repeats=True),
    Field("rest after", "The longest time on duty without a rest", "break after", "h"),
    Field("rest", "The length of that rest", "rest duration, rest time, rest length", "min"),
    Field(
        "reload",
        "The time that it takes to reload, or yes; allows several trips",
        "reloads, reload time",
        "min",
    ),
    *_place("reload", "the place to reload, if it is not the start", "reload"),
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
