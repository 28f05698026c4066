import csv
import json
import warnings

import pytest

import shiftroute as sr
from address_map import house
from checked import checked
from shiftroute.cli import main

MILL = house("Aston", "Mill Road", 5)
FLEET = 'name,depot address\nVan,"1 High Street, Aston"\n'
DAY = """name,address
Bakery,"5 Mill Road, Aston"
Florist,"99 Mill Road, Aston"
Grocer,5 High Street
"""


@pytest.fixture
def locate(towns, tmp_path):
    def run(text, *flags):
        source, out = tmp_path / "in.csv", tmp_path / "out.csv"
        source.write_text(text, "utf-8")
        assert main(["locate", str(source), "--map", str(towns), "-o", str(out), *flags]) == 0
        return list(csv.DictReader(out.read_text("utf-8-sig").splitlines(keepends=True)))

    return run


@pytest.fixture
def read(towns):
    def run(stops, fleet=FLEET, **options):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", sr.ShiftrouteWarning)
            return sr.read(stops, fleet=fleet, addresses=sr.Addresses(towns), **options)

    return run


def test_locate_adds_three_columns_and_lists_the_doubtful_rows(locate, capsys):
    rows = locate(DAY)
    assert list(rows[0].values()) == ["Bakery", "5 Mill Road, Aston", *map(str, MILL), "house"]
    assert [(bool(row["lat"]), row["match"]) for row in rows[1:]] == [(True, "street"), (False, "none")]
    said = capsys.readouterr().out
    assert 'row 3: "99 Mill Road, Aston" is put at "Mill Road, Aston": the map has no number 99' in said
    assert 'it may be "High Street 5, Aston" or "High Street 5, Burley"' in said
    assert "row 2" not in said


@pytest.mark.parametrize(
    "sheet",
    [
        "street,number,city\nMill Road,5,Aston",
        "Nr;Kunde;Straße;Hausnr.;PLZ;Ort\n7;A;Mill Road;5;1111;Aston",
        "No,Street,House No,Town\n7,Mill Road,5,Aston",
        "Orders of Monday\n\nCity,Zip Code,Address Line 1,Address Line 2\nAston,1111,Flat 2,5 Mill Road",
        "Billing Address,Billing City,Shipping Address,Shipping City,Email address\n"
        "1 High St,Burley,5 Mill Rd,Aston,a@b",
        "Adresse,Lieferadresse\n1 High Street Burley,5 Mill Road Aston",
        "Nom,N°,Rue,Code postal,Ville\nA,5,Mill Road,1111,Aston",
        'name,location\nA,"5 Mill Road, Aston"',
        'address\n"5 Mill Road,\nAston"',
        "Straße + Nr.;PLZ/Ort\nMill Road 5;1111 Aston",
    ],
)
def test_an_address_may_be_in_one_cell_or_several(locate, read, sheet):
    (row,) = locate(sheet + "\n")
    assert (float(row["lat"]), float(row["lon"]), row["match"]) == (*MILL, "house")
    assert read(sheet + "\n").stops[0].location == MILL


def test_unknown_headers_can_be_named(locate):
    flags = ["--column", "Katu=street", "--column", "Kunta=town", "--column", "address=ignore"]
    assert locate("Katu,Kunta,address\nHigh Street 5,Burley,1 Mill Road\n", *flags)[0]["match"] == "house"


def test_coordinates_and_text_are_kept_and_a_second_run_changes_nothing(locate, tmp_path):
    rows = locate("name,Latitude,Longitude,address\n=1+1,-1.5,-2.5,5 Mill Road\nB,,,5 Mill Road\n")
    assert list(rows[0].values()) == ["'=1+1", "-1.5", "-2.5", "5 Mill Road", ""]
    assert (rows[1]["Latitude"], rows[1]["match"]) == (str(MILL[0]), "house")
    assert locate((tmp_path / "out.csv").read_text("utf-8")) == rows


@pytest.mark.parametrize(
    ("sheet", "out", "cause"),
    [
        ("name,demand\nA,1\n", "o.csv", "no column of addresses"),
        ("address\n", "o.csv", "no rows"),
        (DAY, "in.csv", "overwrite"),
        (DAY, "o.pdf", ".csv"),
    ],
)
def test_locate_refuses_clearly(towns, tmp_path, capsys, sheet, out, cause):
    (tmp_path / "in.csv").write_text(sheet)
    assert main(["locate", str(tmp_path / "in.csv"), "--map", str(towns), "-o", str(tmp_path / out)]) == 2
    assert cause in capsys.readouterr().err


def test_solve_on_roads_looks_up_addresses_unasked(towns, tmp_path, monkeypatch, capsys):
    pytest.importorskip("osrm")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day.csv").write_text(DAY)
    (tmp_path / "fleet.csv").write_text(FLEET)
    given = ["day.csv", "--fleet", "fleet.csv", "--roads", str(towns)]
    outputs = [f"-oplan.{kind}" for kind in ("json", "csv", "geojson", "html", "xlsx")]
    assert main(["solve", *given, "--iterations", "10", *outputs]) == 0
    said = capsys.readouterr()
    assert 'row 3: "99 Mill Road, Aston"' in said.err and 'row 4: "5 High Street" is not found' in said.err
    (left,) = json.loads((tmp_path / "plan.json").read_text())["unassigned"]
    assert (left["id"], left["reason"], "location" in left) == ("Grocer", "address", False)
    assert json.loads((tmp_path / "plan.geojson").read_text())["features"][-1]["geometry"] is None
    last = list(csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()))[-1]
    assert (last["address"], last["lat"]) == ("5 High Street", "")
    assert main(["check", *given, "plan.xlsx"]) == 0


def test_a_stop_with_no_match_stays_unserved_through_json(read, tmp_path):
    read(DAY).write(tmp_path / "day.json")
    plan = checked(sr.solve(sr.read(tmp_path / "day.json"), iterations=10))
    assert [(left.name, left.reason) for left in plan.unserved] == [("Grocer", "address")]


def test_a_stop_with_no_match_keeps_its_reason_when_the_day_is_planned_again(read):
    fleet = "name,address,capacity\nVan,1 Mill Road,9\n"
    problem = read("name,address,demand,service\nA,5 Mill Road,1,30\nB,Nowhere 1,1,\n", fleet)
    earlier = checked(sr.solve(problem, iterations=10))
    plan = checked(sr.solve(problem, start_from=earlier, now="00:10", iterations=10))
    assert [left.reason for left in plan.unserved] == ["address"]


def test_a_shipment_with_one_unknown_end_is_unserved(read):
    plan = checked(
        sr.solve(read("name,address,picked up at\nA,5 Mill Road,\nB,Nowhere 1,A\n"), iterations=10)
    )
    assert [left.reason for left in plan.unserved] == ["address", "address"]


def test_a_line_at_an_unknown_address_does_not_join_its_customers_others(read):
    problem = read("customer,address\nA,5 Mill Road\nA,\nA,Nowhere 1\n", group_by="customer")
    assert (len(problem.stops), problem._unlocated) == (2, {1})


@pytest.mark.parametrize(
    ("stops", "fleet"),
    [
        ("", "name,address\nVan,5 Mill Road\n"),
        ("", 'name,depot\nVan,"5 Mill Road, Aston"\n'),
        ("", 'name,start\nVan,"5 Mill Road, Aston"\n'),
        ("", "name,street,town\nVan,5 Mill Road,Aston\n"),
        ("depot,5 Mill Road\n", "name,address\nVan,9 Mill Road\n"),
        ("Yard,5 Mill Road\n", "name,depot\nVan,Yard\n"),
    ],
)
def test_a_depot_may_be_an_address(read, stops, fleet):
    problem = read(DAY + stops, fleet)
    assert (problem.vehicles[0].start, problem.vehicles[0].end, len(problem.stops)) == (MILL, MILL, 3)


def test_a_stop_named_like_a_depot_does_not_displace_the_fleets_address(read):
    problem = read(DAY + "Garage,9 Mill Road\n", "name,address\nVan,5 Mill Road\n")
    assert (problem.vehicles[0].start, len(problem.stops)) == (MILL, 4)


def test_a_vehicle_may_end_at_another_address(read):
    assert read(DAY, "name,start address,end address\nVan,1 Mill Road,5 Mill Road\n").vehicles[0].end == MILL


@pytest.mark.parametrize(
    ("stops", "fleet"), [("", "name,address\nVan,1 High Street\n"), ("depot,1 High Street\n", "name\nVan\n")]
)
def test_a_depot_with_no_match_is_refused(read, stops, fleet):
    with pytest.raises(sr.InputError, match=r"(?s)row 2.*address is not found.*Aston and Burley"):
        read(DAY + stops, fleet)


def test_rows_with_coordinates_need_no_map(tmp_path):
    absent = sr.Addresses(tmp_path / "absent.osm")
    problem = sr.read(
        "address,lat,lon\nA 1,1.0,10.0\n", fleet="name,lat,lon\nVan,1.0,10.1\n", addresses=absent
    )
    assert problem.stops[0].name == "A 1"
