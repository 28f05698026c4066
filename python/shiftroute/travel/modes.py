"""Which of OSRM's own profiles a vehicle's profile stands for."""

from __future__ import annotations

import re

# The names that OSRM, openrouteservice, Valhalla and GraphHopper use, and everyday words. The first match
# counts, so that a "motor bike" is no bicycle and "driving-hgv" is no car.
_WORDS = {
    None: "motor moto truck hgv lorry",
    "bicycle": "bicycle bicycles bike bikes ebike cargobike racingbike mtb cycle cycling cyclist trike "
    "fahrrad lastenrad rad vélo velo bici bicicleta bicicletta fiets bakfiets",
    "foot": "foot walk walking walker pedestrian hike hiking fuß fuss pied pie pé piedi voet",
    "car": "car cars auto driving drive van vans taxi default",
}


def mode_of(profile: str | None) -> str | None:
    """None for a name that is none of "car", "bicycle" and "foot" in other words."""
    if not profile:
        return "car"
    words = set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", profile).lower()))
    return next((mode for mode, known in _WORDS.items() if words.intersection(known.split())), None)
