"""A day to try the desk with: made-up orders at houses of the user's own map, or else the template's."""

from __future__ import annotations

import random

from shiftroute.addresses.extract import Addresses
from shiftroute.desk.day import Cell, Day, Sheet
from shiftroute.desk.sheets import File, brought
from shiftroute.desk.surroundings import Surroundings
from shiftroute.formats.sheets import render_template

_NAME = "Example day"
_KINDS = [
    "Bakery",
    "Florist",
    "Pharmacy",
    "Bookshop",
    "Butcher",
    "Dentist",
    "School",
    "Hotel",
    "Car wash",
    "Library",
    "Bistro",
    "Nursery",
    "Gym",
    "Clinic",
    "Museum",
    "Tailor",
    "Kiosk",
    "Café",
    "Pizzeria",
    "Grocer",
    "Optician",
    "Town hall",
    "Vet",
    "Barber",
    "Bike shop",
    "Care home",
    "Dairy",
    "Joinery",
    "Printer",
    "Wine bar",
    "Toy shop",
    "Laundry",
    "Gallery",
    "Canteen",
    "Deli",
    "Cinema",
]
_WINDOWS = (
    ("", ""),
    ("", ""),
    ("08:00", "10:00"),
    ("08:00", "12:00"),
    ("09:00", "11:00"),
    ("10:30", "13:00"),
)
_NOTES = ("", "", "", "", "Back door", "Ring twice", "Ask at reception")


def example(around: Surroundings) -> Day:
    houses = around.finder._examples(len(_KINDS) + 1) if isinstance(around.finder, Addresses) else []
    if len(houses) < 3:
        sheets = brought([File("example.xlsx", render_template())]).sheets
        return Day(_NAME, sheets["stops"], sheets["fleet"], is_example=True)
    depot, *houses = houses
    chance = random.Random(1)
    rows: list[list[Cell]] = [
        [
            kind,
            house,
            chance.randrange(20, 120, 5),
            chance.choice((10, 15, 20)),
            *chance.choice(_WINDOWS),
            chance.choice(_NOTES),
        ]
        for kind, house in zip(_KINDS, houses, strict=False)
    ]
    street, _, town = houses[1].rpartition(", ")
    rows[1][1] = f"{street.rpartition(' ')[0]}, {town}"  # With no number, so that there is a pin to check.
    stops = Sheet(["name", "address", "demand (kg)", "service (min)", "from", "to", "notes"], rows)
    fleet = Sheet(
        ["name", "count", "start address", "capacity (kg)", "from", "to", "shift limit (h)", "reload (min)"],
        [["Van", 4, depot, 800, "08:00", "16:00", 4.5, 10]],
    )
    return Day(_NAME, stops, fleet, is_example=True)
