"""How well and how fast addresses are found in an extract.

    python bench/addresses.py EXTRACT [--count N] [--seed N] [--show]

It draws houses whose tags give a street, a number and a town, and types each in several ways. A result is
right within 60 m of a house with that address, and wrong if it is further off and says "house".
Times are of the CPU.
"""

from __future__ import annotations

import argparse
import random
import resource
import tempfile
import time
from collections import Counter, defaultdict

import osmium
from anyascii import anyascii

import shiftroute as sr
from shiftroute.addresses.match import metres


def read_houses(extract):
    houses = defaultdict(list)
    for item in (
        osmium.FileProcessor(extract).with_locations().with_filter(osmium.filter.KeyFilter("addr:city"))
    ):
        address = tuple(item.tags.get(f"addr:{key}") for key in ("street", "housenumber", "city"))
        nodes = [item] if item.is_node() else item.nodes if item.is_way() else []
        if all(address) and (points := {(n.lat, n.lon) for n in nodes if n.location.valid()}):
            houses[address].append(tuple(sum(axis) / len(points) for axis in zip(*points, strict=True)))
    return houses


def slipped(text, rng):
    at = rng.choice([at for at, letter in enumerate(text) if letter.isalpha()] or [0])
    letter, own, after = rng.choice("abcdefghijklmnopqrstuvwxyz"), text[at], text[at + 1 : at + 2]
    return text[:at] + rng.choice([after, letter + after, own + own + after, after + own]) + text[at + 2 :]


def typed(street, number, town, other_town, rng):
    return {
        "as on the map": f"{street} {number}, {town}",
        "reordered, in plain capitals": anyascii(f"{town} {number} {street}").upper(),
        "with a firm and a flat": f"Corner Bakery, Flat 2, {number} {street}, {town}",
        "a slip in the street": f"{slipped(street, rng)} {number}, {town}",
        "a slip in the town": f"{street} {number}, {slipped(town, rng)}",
        "no town": f"{street} {number}",
        "a town that lacks the street": f"{street} {number}, {other_town}",
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("extract")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--show", action="store_true", help="list the wrong ones")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as cache:
        finder, began = sr.Addresses(args.extract, cache=cache), time.process_time()
        finder.find([])
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"indexed in {time.process_time() - began:.1f} s and {peak:.0f} MB")
        rng, houses = random.Random(args.seed), read_houses(args.extract)
        drawn = rng.sample(sorted(houses), min(args.count, len(houses)))
        towns = sorted({town for _, _, town in houses})
        streets = {(street, town) for street, _, town in houses}
        others = (
            [town for town in towns if (street, town) not in streets] or ["Nowhere"] for street, _, _ in drawn
        )
        forms = [typed(*address, rng.choice(each), rng) for address, each in zip(drawn, others, strict=True)]
        print(f"{len(drawn):,} addresses\n")
        print("| typed | right and sure | right, doubted | other, doubted | wrong | s |")
        print("|---|--:|--:|--:|--:|--:|")
        for form in forms[0]:
            texts, began = [each[form] for each in forms], time.process_time()
            matches, counts = finder.find(texts), Counter()
            seconds = time.process_time() - began
            for address, text, match in zip(drawn, texts, matches, strict=True):
                is_right = bool(match.location) and any(
                    metres(match.location, p) <= 60 for p in houses[address]
                )
                counts[is_right, match.sureness == "house"] += 1
                if args.show and match.sureness == "house" and not is_right:
                    print(f"  {text}: {match.label}, for {address}")
            cells = (
                counts[right, sure]
                for right, sure in ((True, True), (True, False), (False, False), (False, True))
            )
            print(f"| {form} | {' | '.join(map(str, cells))} | {seconds:.2f} |")


if __name__ == "__main__":
    main()
