"""Uses a Desk as the browser does, with no server between."""

import time
from pathlib import Path

import msgspec

from checked import checked
from shiftroute.desk.desk import Desk
from shiftroute.desk.parts import encode
from shiftroute.desk.sheets import File
from shiftroute.desk.surroundings import Surroundings
from shiftroute.server.desk import AnyEdit

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def file(source, name="stops.csv"):
    return File(source.name, source.read_bytes()) if isinstance(source, Path) else File(name, source.encode())


class Dispatcher:
    def __init__(self, folder, finder=None):
        self.desk = Desk(folder, Surroundings(finder=finder))

    def bring(self, stops, fleet=None):
        files = [file(stops), *([file(fleet, "fleet.csv")] if fleet else [])]
        return self.open(self.desk.begin("New", files, False))

    def open(self, day):
        self.day, self.view = day, {"revision": 0}
        return self.tries(None)

    def tries(self, do, **more):
        edit = msgspec.json.decode(msgspec.json.encode(do and {"do": do, **more}), type=AnyEdit)
        view = msgspec.json.decode(encode(self.desk.answer(self.day, self.view["revision"], edit, [])))
        parts = view.pop("parts")

        def filled(value):
            if isinstance(value, dict):
                return parts[value["part"]] if "part" in value else {k: filled(v) for k, v in value.items()}
            return list(map(filled, value)) if isinstance(value, list) else value

        self.view = filled(view)
        return self.view

    def does(self, do, **more):
        assert "refused" not in self.tries(do, **more), self.view["refused"]
        return self.view

    def plans(self, *, valid=True, **more):
        self.does("start", **more)
        while self.view["search"]:
            time.sleep(0.02)
            self.does(None)
        if valid:
            state = self.desk._state(self.day)
            checked(state.proposal or state.plan)
        return self.routes

    @property
    def plan(self):
        return self.desk.plan(self.day, lambda plan: plan)

    @property
    def routes(self):
        routes = self.view["plan"]["routes"]
        return {route["name"]: [row["name"] for row in route["rows"] if row["number"]] for route in routes}

    def holder(self, stop):
        return next((name for name, stops in self.routes.items() if stop in stops), None)

    def lasting(self):
        """All of the view that a restart must bring back."""
        return {key: value for key, value in self.view.items() if key not in ("said", "refused", "stale")}
