"""Sheets that could be read as something their writer did not mean."""

import pytest

import shiftroute as sr

VAN = "name,lat,lon\nVan,@"


def loads(demand, *cells, capacity):
    return "\n@,".join([f"lat,lon,{demand}", *cells]), "lat,lon,{}\n@,{}".format(*capacity)


@pytest.mark.parametrize(
    ("sheets", "place"),
    [
        (loads("demand", "500", "1.2 t", capacity=("capacity", "1000")), "stops.csv, row 2"),
        (loads("demand", "500", "1.2 t", capacity=("capacity (kg)", "1000")), "stops.csv, row 2"),
        (loads("demand", "500 kg", capacity=("capacity", "1.5 t\n@,800")), "fleet.csv, row 3"),
        (loads("demand", "0.5 t", "1.2 t", capacity=("capacity", "1000")), "fleet.csv, row 2"),
        (loads("demand (t)", "0.5", "1.2", capacity=("capacity", "1000")), "fleet.csv, row 2"),
    ],
)
def test_a_bare_load_among_units_is_refused(read, sheets, place):
    with pytest.raises(sr.InputError, match=f"{place}, .* has no unit"):
        read(*sheets)


def test_a_bare_load_is_in_its_headers_unit_and_reasons_name_it(read):
    problem = read(*loads("demand (kg)", "500", "1.2 t", capacity=("capacity (t)", "1")))
    assert [stop.demand for stop in problem.stops] == [(500,), (1200,)]
    assert (
        sr.check(problem, {}).unserved[1].detail == "Needs 1,200 kg, and the largest vehicle holds 1,000 kg."
    )


def test_a_breaks_load_is_in_the_capacitys_unit(read):
    problem = read("lat,lon,demand (t)\n@,1", "lat,lon,capacity (kg),break,break max load\n@,2000,30,500")
    assert problem.vehicles[0].breaks[0].max_load == (0.5,)


def test_a_stops_max_weight_is_no_demand(read):
    with pytest.warns(sr.ShiftrouteWarning, match="looks like a limit"):
        assert read("lat,lon,max weight\n@,7500").stops[0].extra == {"max weight": "7500"}


@pytest.mark.parametrize(
    ("stops", "fleet", "doubt"),
    [
        (*loads("demand (kg)", "5", capacity=("capacity", "9")), "is read in kg"),
        ("lat,lon,who\n@,van", VAN, "names vehicles"),
        ("lat,lon,chilled\n@,yes", "lat,lon,chilled\n@,no", "looks like a skill"),
        ("lat,lon\n@", "lat,lon,shift limit\n@,1.45", "decimal hours; .* write 1h45"),
        ("lat,lon,from,to\n@,14:00,11:00", VAN, "the first morning is open too"),
        ("lat,lon\n@", "lat,lon,hours,break,break window\n@,8-12,30,13-14", "row 2, .* break does not fit"),
    ],
)
def test_a_likely_slip_gets_a_warning(read, stops, fleet, doubt):
    with pytest.warns(sr.ShiftrouteWarning, match=doubt):
        read(stops, fleet)


@pytest.mark.parametrize(
    ("stops", "fleet", "cause"),
    [
        ("lat,lon\n@", "lat,lon,available\n@,no", 'the column is read as "hours"'),
        (
            "lat,lon,date\n@,2026-03-24\n@,2025-03-24",
            "lat,lon,to\n@,17:00",
            r"2025-03-24 \(.*row 3\) to 2026",
        ),
        ("lat,lon,priority\n@,yes", VAN, "nor one of low, normal"),
        ("lat,lon,prize\n@,1O", VAN, '"1O" is not a number'),
        ("name,lat,lon\nA,@\nB,@", 'lat,lon,locked stops\n@,"A, B"', 'divide names by ";"'),
        ("name,lat,lon\nBakery,@", "lat,lon,locked stops\n@,Bakry", "is 'Bakery' meant"),
    ],
)
def test_a_refusal_points_to_the_slip(read, stops, fleet, cause):
    with pytest.raises(sr.InputError, match=cause):
        read(stops, fleet)


@pytest.mark.parametrize(
    ("sheets", "advice"),
    [
        (("lat,lon,appointment\n@,10:30", VAN), 'if it means "window"'),
        (("lat,lon\n@", "lat,lon,active\n@,no"), 'set its "count" to 0'),
    ],
)
def test_a_column_that_looks_like_a_rule_is_not_passed_over(read, sheets, advice):
    with pytest.warns(sr.ShiftrouteWarning, match=advice):
        read(*sheets)


@pytest.mark.parametrize(
    ("sheets", "advice"),
    [
        (("lat,lon,date\n@,Easter", VAN), "is not a date; write it as 2026-03-02"),
        (("lat,lon,date\n@,2026-02-30", VAN), "is not a day of the calendar"),
        (("lat,lon\n@", "lat,lon,lunch\n@,12:00"), 'goes under "break from"'),
        (("lat,lon,service\n@,12:00", VAN), 'goes under "from"'),
    ],
)
def test_the_advice_suits_the_column(read, sheets, advice):
    with pytest.raises(sr.InputError, match=advice):
        read(*sheets)
