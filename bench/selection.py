"""Selection side by side with HiGHS, each on one thread, on seeded pools.

python bench/selection.py --stops 120 --routes 500 --pools 8
python bench/selection.py --stops 1000 --routes 100000 --pools 4 --spare 25
"""

import argparse
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from route_pools import make_pool, solve_with_highs

KINDS = [("plain", 0, 0.0), ("fixed costs", 3000, 0.0), ("prizes", 0, 0.5), ("fixed, prizes", 500, 0.5)]
TOLERANCE = 1e-4


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--stops", type=int, default=120)
    parser.add_argument("--routes", type=int, default=500)
    parser.add_argument("--pools", type=int, default=20)
    parser.add_argument("--spare", type=int, default=2, help="vehicles of each type beyond one known plan")
    parser.add_argument("--highs-seconds", type=float, default=60)
    options = parser.parse_args()

    print("| seed | kind | cost | bound | CPU s | HiGHS cost | HiGHS bound | HiGHS CPU s |")
    print("|---|---|---|---|---|---|---|---|")
    matched = proved = bad_bounds = 0
    for seed in range(options.pools):
        kind, fixed_cost, optional = KINDS[seed % len(KINDS)]
        pool = make_pool(
            options.stops, options.routes, seed, fixed_cost=fixed_cost, optional=optional, spare=options.spare
        )
        started = time.process_time()
        chosen, _, bound = pool.select()
        selected = time.process_time()
        highs_cost, highs_bound = solve_with_highs(pool, options.highs_seconds)
        ended = time.process_time()
        cost = pool.cost_of(chosen)
        matched += cost <= highs_cost + TOLERANCE
        proved += highs_cost <= highs_bound + TOLERANCE
        bad_bounds += bound > highs_cost + TOLERANCE
        print(
            f"| {seed} | {kind} | {cost:.1f} | {bound:.1f} | {selected - started:.2f} "
            f"| {highs_cost:.1f} | {highs_bound:.1f} | {ended - selected:.2f} |",
            flush=True,
        )
    print(f"\nAs good as HiGHS on {matched} of {options.pools} pools; HiGHS proved {proved} optimal.")
    print(f"Bounds above HiGHS's cost: {bad_bounds}.")


if __name__ == "__main__":
    main()
