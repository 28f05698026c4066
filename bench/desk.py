"""Times a drag at the desk, from letting go of the mouse until the new routes are painted.

    python bench/desk.py [--stops 1000] [--drags 40] [--roads EXTRACT]

The stops are random, or with a map they are houses on it. It needs Playwright, and Chromium on the path.
"""

import argparse
import base64
import random
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

import shiftroute as sr

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from served import served

STOPS_ON_A_ROUTE = 25
# The message is written in the same task as the routes, so the frame after it shows them all.
STOPWATCH = """
  addEventListener("pointerup", (event) => {
    window.took = new Promise((done) => {
      const watch = new MutationObserver(() => {
        watch.disconnect();
        requestAnimationFrame(() => setTimeout(() => done(performance.now() - event.timeStamp)));
      });
      watch.observe(document.getElementById("toast"), { childList: true });
    });
  }, true)"""


def sheets(count, roads, chance):
    if roads:
        header, places = "address", sr.Addresses(roads)._examples(count + 1)
    else:
        header = "location"
        places = [
            f"{chance.uniform(51.4, 51.5):.5f}, {chance.uniform(-2.7, -2.5):.5f}" for _ in range(count + 1)
        ]
    stops = [f"name,{header},demand,service,from,to"]
    for number, place in enumerate(places[1:]):
        opens = chance.randrange(8, 14)
        stops.append(f'Stop {number},"{place}",1,8,{opens}:00,{opens + 3}:00')
    vans = count // STOPS_ON_A_ROUTE + 5
    fleet = [
        f"name,count,start {header},capacity,from,to",
        f'Van,{vans},"{places[0]}",{STOPS_ON_A_ROUTE},7:00,18:00',
    ]
    texts = {"stops.csv": stops, "fleet.csv": fleet}
    return [{"name": k, "data": base64.b64encode("\n".join(v).encode()).decode()} for k, v in texts.items()]


def processor_clock(page, server):
    """The milliseconds that the server and the page's main thread have worked."""
    protocol, process = page.context.new_cdp_session(page), psutil.Process(server.process.pid)
    protocol.send("Performance.enable", {"timeDomain": "threadTicks"})

    def read():
        metrics = {each["name"]: each["value"] for each in protocol.send("Performance.getMetrics")["metrics"]}
        return 1000 * np.array([sum(process.cpu_times()[:2]), metrics["TaskDuration"]])

    return read


def drag(page, chance, onto_name, clock):
    source, target = (page.locator("#lanes .route").nth(k) for k in chance.sample(range(3), 2))
    source.locator(".stop").nth(chance.randrange(10)).hover()
    page.mouse.down()
    box = (
        target.locator(".summary b") if onto_name else target.locator(".stop").nth(chance.randrange(10))
    ).bounding_box()
    page.mouse.move(box["x"] + 3, box["y"] + 8, steps=3)
    page.wait_for_timeout(200)
    before = clock()
    page.mouse.up()
    took = page.evaluate("window.took"), *(clock() - before)
    assert page.inner_text("#toast").startswith("Moved")
    page.keyboard.press("Control+z")
    page.wait_for_selector("body:not(.waiting)")
    return took


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--stops", type=int, default=1000)
    parser.add_argument("--drags", type=int, default=40)
    parser.add_argument("--roads")
    args, chance = parser.parse_args(), random.Random(1)
    flags = ["--workers", 1, *(["--roads", args.roads] if args.roads else [])]
    with (
        tempfile.TemporaryDirectory() as folder,
        served("--workspace", folder, *flags) as server,
        sync_playwright() as driver,
    ):
        day = server.post("/desk/days", json={"files": sheets(args.stops, args.roads, chance)}).json()["id"]
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(120_000)
        page.goto(f"{server.url}/desk/#{day}/plan")
        page.click("#start")
        page.wait_for_selector("#add-order")
        print("stops served:", page.inner_text("#totals dd"))
        page.evaluate(STOPWATCH)
        clock = processor_clock(page, server)
        for label, onto_name in (("between two stops", False), ("onto a driver", True)):
            times, served_in, drawn_in = np.array(
                [drag(page, chance, onto_name, clock) for _ in range(args.drags)]
            ).T
            print(
                f"{label}: median {np.median(times):.0f} ms, 9 in 10 within {np.quantile(times, 0.9):.0f} ms"
            )
            print(f"  mean processor time: server {served_in.mean():.0f} ms, page {drawn_in.mean():.0f} ms")


if __name__ == "__main__":
    main()
