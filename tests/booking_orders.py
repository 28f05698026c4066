"""New orders for tiny problems, with random mixes of every rule."""

import shiftroute as sr
from tiny_problems import ON_REQUEST, _Draw

SLOTS = [(0, 12), (10, 30), (25, 45), (40, 200)]


def new_order(seed, name, problem, rules):
    draw = _Draw(seed, fractions=seed % 4 == 1)
    draw.dims = problem._columns.dims or 1
    draw.active = {rule: rule in rules for rule in ON_REQUEST}
    if draw.rng.random() < 0.35:
        ends = draw.stop(f"{name} from"), draw.stop(f"{name} to")
        return sr.Shipment(
            *ends, amount=draw.load(0, 3), max_ride=draw.some("max_ride", 5, 25), **draw.order()
        )
    return draw.stop(name, demand=draw.load(0, 3), pickup=draw.load(0, 2 * (seed % 2)), **draw.order())
