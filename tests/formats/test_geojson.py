import pytest

import shiftroute as sr
from json_files import written


def test_routes_are_lines_and_stops_are_points_with_longitude_first(tmp_path):
    stops = [
        sr.Stop("bakery", (50.86, 4.35), extra={"phone": "012", "kind": "shop"}),
        sr.Stop("piano", (50.9, 4.4), demand=9),
    ]
    problem = sr.Problem(stops, [sr.Vehicle("van", start=(50.85, 4.35), capacity=1)], sr.StraightLine())
    collection = written(tmp_path, sr.check(problem, {"van": ["bakery"]}), "plan.geojson")
    line, _, bakery, _, piano = collection["features"]
    assert collection["type"] == "FeatureCollection"
    assert line["geometry"]["coordinates"] == [[4.35, 50.85], [4.35, 50.86], [4.35, 50.85]]
    assert line["properties"]["distance"] == 2 * 1112
    assert bakery["geometry"] == {"type": "Point", "coordinates": [4.35, 50.86]}
    expected = {"name": "bakery", "kind": "stop", "order": 1, "phone": "012", "extra_kind": "shop"}
    assert bakery["properties"].items() >= expected.items()
    assert (piano["properties"]["kind"], piano["properties"]["reason"]) == ("unserved", "capacity")


def test_one_stop_on_an_open_route_is_still_a_line_and_x_stays_first(tmp_path):
    problem = sr.Problem([sr.Stop("a", (300, 7))], [sr.Vehicle("v")], sr.Euclidean())
    line = written(tmp_path, sr.check(problem, {"v": ["a"]}), "plan.geojson")["features"][0]
    assert line["geometry"] == {"type": "LineString", "coordinates": [[300, 7], [300, 7]]}


def test_a_matrix_alone_cannot_be_drawn(tmp_path):
    plan = sr.check(sr.Problem([sr.Stop("a", 0)], [sr.Vehicle("v")], sr.Matrix([[0]])), {})
    with pytest.raises(sr.OutputError, match="needs coordinates"):
        plan.write(tmp_path / "plan.geojson")


@pytest.mark.parametrize(
    ("start", "stop", "lines"),
    [
        (
            (-16, 179.5),
            (-18, -178.5),
            [
                [[179.5, -16], [180, -16.5]],
                [[-180, -16.5], [-178.5, -18], [-180, -16.5]],
                [[180, -16.5], [179.5, -16]],
            ],
        ),
        ((-16, 180), (-17, -179), [[[-180, -16], [-179, -17], [-180, -16]]]),
    ],
)
def test_a_line_is_cut_at_the_antimeridian(tmp_path, start, stop, lines):
    problem = sr.Problem([sr.Stop("a", stop)], [sr.Vehicle("v", start=start)], sr.StraightLine())
    geometry = written(tmp_path, sr.check(problem, {"v": ["a"]}), "plan.geojson")["features"][0]["geometry"]
    several = {"type": "MultiLineString", "coordinates": lines}
    assert geometry == (several if lines[1:] else {"type": "LineString", "coordinates": lines[0]})
