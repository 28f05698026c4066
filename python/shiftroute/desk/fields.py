"""What a column can be said to hold, as the list above it offers that."""

from __future__ import annotations

from shiftroute.desk.sheets import VOCABULARIES

_PLACE = {
    "address": "Address",
    "street": "Street",
    "house number": "House number",
    "postcode": "Postcode",
    "town": "Town",
    "lat": "Latitude",
    "lon": "Longitude",
    "location": "Coordinates",
}
_COMMON = {
    "stops": {
        "name": "Name",
        **_PLACE,
        "demand": "To deliver",
        "pickup": "To collect",
        "service": "Time at the stop",
        "service (s)": "Seconds at the stop",
        "service (h)": "Hours at the stop",
        "from": "Not before",
        "to": "Not after",
        "window": "Time window",
        "from 2": "Not before (2nd)",
        "to 2": "Not after (2nd)",
    },
    "fleet": {
        "name": "Name",
        "count": "How many",
        **_PLACE,
        "address": "Depot address",
        "end address": "End address",
        "capacity": "Capacity",
        "from": "Starts from",
        "to": "Back by",
        "shift limit": "Longest shift",
    },
}


def offered_fields() -> dict[str, dict[str, list[tuple[str, str, str]]]]:
    """For each sheet, in two groups: the field, its label, and what it means."""
    result = {}
    for kind, vocabulary in VOCABULARIES.items():
        meanings = {name: f.meaning for name, f in vocabulary.fields.items() if name.split()[-1] not in "xy"}
        result[kind] = {
            "Common": [(name, label, meanings.get(name, "")) for name, label in _COMMON[kind].items()],
            "More rules": [
                (n, n.capitalize(), meaning) for n, meaning in meanings.items() if n not in _COMMON[kind]
            ],
        }
    return result
