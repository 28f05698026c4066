"""Plans for the page to show."""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

import shiftroute as sr
from street_grid import corner

ROUTES = {"Van": ["Bakery", "Café"], "Truck": ["Hotel"]}
LONG_NAMES = [
    f"Refrigerated seven-and-a-half-tonner, Avonmouth depot, {shift}" for shift in ("early", "late")
]


def day(travel=None, routes=ROUTES):
    stops = [
        sr.Stop(
            "Bakery",
            corner(1, 1.5),
            demand=2,
            service="30m",
            windows=("08:00", "08:00"),
            extra={"Phone": "0117"},
        ),
        sr.Stop("Café", corner(4, 2.5), demand=3, service="15m", windows=("09:00", "10:00")),
        sr.Stop("Hotel", corner(2, 4.5), demand=4, service="1h", windows=("08:00", "12:00")),
        sr.Stop("Brewery", corner(5, 0.5), demand=11),
    ]
    van = sr.Vehicle("Van", start=corner(3, 0.5), capacity=10, hours=("07:00", "18:00"), shift_limit="90m")
    truck = sr.Vehicle(
        "Truck", start=corner(3, 0.5), capacity=10, breaks=[sr.Break("20m", windows=[("09:00", "09:00")])]
    )
    return sr.check(sr.Problem(stops, [van, truck], travel or sr.StraightLine()), routes)


def rounds(stops, each):
    places = np.random.default_rng(1).random((stops, 2)) * 100
    vans = sr.Vehicle("van", count=stops // each, start=(50, 50))
    problem = sr.Problem.from_arrays(places, [vans], sr.Euclidean(), service=10, windows=[(0, 1e5)] * stops)
    return sr.check(problem, [("van", list(range(k, k + each))) for k in range(0, stops, each)])


def noted(notes, routes=None):
    """Stops by name, each with its note. One van serves them all, unless there are `routes`."""
    routes = {"Van": list(notes)} if routes is None else routes
    stops = [
        sr.Stop(name, corner(k % 6, k // 6), service="5m", windows=("08:00", "18:00"), description=note)
        for k, (name, note) in enumerate(notes.items())
    ]
    vans = [sr.Vehicle(name, start=corner(3, 0.5)) for name in routes]
    return sr.check(sr.Problem(stops, vans, sr.StraightLine()), routes)


def ordered(lines):
    """One stop, with order lines as grouping leaves them."""
    stop = sr.Stop("Bakery", corner(1, 1), description="Side door", extra={"lines (Item / Qty)": lines})
    problem = sr.Problem([stop], [sr.Vehicle("Van", start=corner(0, 0))], sr.StraightLine())
    return sr.check(problem, {"Van": ["Bakery"]})


def night(folder):
    """Two shifts over midnight, with waiting, three kinds of load, collections, and a stop far away."""
    kinds = ("pallets", "m3", "kg")
    loads = ",".join(f"{field} ({kind})" for field in ("demand", "pickup") for kind in kinds)
    stops = [f"name,lat,lon,{loads},service (min),from,to,notes"]
    for k in range(12):
        lat, lon = corner(k % 4, k // 4)
        hour = 21 + k
        stops.append(
            f"Harbourside Stores {k},{lat},{lon},1,1.52,357.5,2,,40,20,{hour}:00,{hour}:30,Side gate"
        )
    stops.append("Far Farm,{},{},1,1,1,,,,20,21:00,22:00,".format(*corner(40, 40)))
    fleet = ["name,lat,lon,from,to," + ",".join(f"capacity ({kind})" for kind in kinds)]
    fleet += ['"{}",{},{},20:00,34:00,30,40,9000'.format(name, *corner(3, 0.5)) for name in LONG_NAMES]
    for name, lines in {"stops.csv": stops, "fleet.csv": fleet}.items():
        (folder / name).write_text("\n".join(lines))
    problem = sr.read(folder / "stops.csv", fleet=folder / "fleet.csv")
    names = [f"Harbourside Stores {k}" for k in range(12)]
    return sr.check(problem, {LONG_NAMES[0]: names[:6], LONG_NAMES[1]: names[6:]})


def shipments():
    def shipment(pickup, delivery, k):
        return sr.Shipment(sr.Stop(pickup, corner(k, 1)), sr.Stop(delivery, corner(k, 3)), amount=[k, 7.5])

    moves = [shipment("Mill", "Bakery", 1), shipment("Farm", "Dairy", 2), shipment("Quarry", "Yard", 99)]
    van = sr.Vehicle("Van", start=corner(0, 0), capacity=[10, 20])
    problem = sr.Problem([], [van], sr.StraightLine(), shipments=moves)
    return sr.check(problem, {"Van": ["Mill", "Farm", "Bakery", "Dairy"]})


def clock_change():
    """Berlin's clocks go forward on the Sunday between two rounds."""

    def at(date, hour, minute=0):
        return datetime(2026, 3, date, hour, minute, tzinfo=ZoneInfo("Europe/Berlin"))

    stops = [
        sr.Stop("A", corner(1, 1), windows=(at(28, 9), at(28, 9, 30))),
        sr.Stop("B", corner(2, 2), windows=(at(30, 8, 30), at(30, 8, 50))),
    ]
    days = {"Saturday": 28, "Monday": 30}
    vans = [
        sr.Vehicle(name, start=corner(0, 0), hours=(at(date, 8), at(date, 16))) for name, date in days.items()
    ]
    return sr.check(sr.Problem(stops, vans, sr.StraightLine()), {"Saturday": ["A"], "Monday": ["B"]})


def week(folder):
    """Two drivers on two days, with loading and traffic. Mill is late, and Farm's load is tipped."""
    (folder / "stops.csv").write_text(
        "name,type,lat,lon,day,service,late after,pickup (kg)\nYard,depot,51.45,-2.6,,10,,\n"
        "Quarry,tip,51.44,-2.6,,20,,\nSkip,tip,51.43,-2.6,,20,,\nMill,,51.46,-2.6,Tue,30,8:00,\n"
        "Farm,,51.47,-2.6,Mon-Tue,30,,400\nDock,,51.45,-2.62,,30,,"
    )
    (folder / "fleet.csv").write_text(
        "name,days,hours,capacity (kg),week limit\nEast,Mon-Tue,8-17,500,12\nWest,Mon-Tue,8-17,500,"
    )
    problem = sr.read(folder / "stops.csv", fleet=folder / "fleet.csv", traffic={"Tue 8:00-8:30": 2})
    tip = problem.vehicles[0].reloads[1]
    return sr.check(problem, {"East Mon": ["Farm", tip], "East Tue": ["Mill"], "West Mon": ["Dock"]})
