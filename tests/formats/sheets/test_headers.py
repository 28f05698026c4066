"""Headers as firms write them: each rule is used or pointed out, and nothing else is."""

import re
import shlex
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shiftroute as sr
from shiftroute.formats.sheets.columns import FLEET_FIELDS, STOP_FIELDS
from shiftroute.formats.sheets.headers import FLEET, STOPS
from shiftroute.formats.sheets.wording import Pattern, _vocabulary

pytestmark = pytest.mark.filterwarnings("error")

H = 3600
VAN = "name,lat,lon\nVan,@"
TIMES = "08:00|09:30|13:00"


def sheet(header, cells, noun="S"):
    rows = (f'{noun}{row},@,"{cell}"' for row, cell in enumerate(cells.split("|")))
    return "\n".join([f'id,lat,lon,"{header}"', *rows])


def each(*table):
    """The rows of the table, with one for each of the headers in its last column."""
    return [(*rest, header.strip()) for *rest, headers in table for header in headers.split(";")]


def doubts(read, *sheets, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        problem = read(*sheets, **options)
    return problem, [str(warning.message) for warning in caught]


@pytest.mark.parametrize(
    ("twin", "cells", "header"),
    each(
        ("from", TIMES, "TWStart; earliest_delivery_time; time_window_min; LIEFERZEITVON; Frueheste Ankunft"),
        (
            "from",
            TIMES,
            "Heure d'ouverture; Livraison au plus tôt; Créneau de; Hora de inicio; Início da janela",
        ),
        ("from", TIMES, "Fascia oraria da; Consegna dalle; Tijdvenster van; Begintijd"),
        ("to", TIMES, "Must arrive by; Latest Start; Geöffnet bis; Heure de fin; Hora límite; Entregar até"),
        ("to", TIMES, "Consegna entro; Sluitingstijd; Tot"),
        (
            "window",
            "8-12|14:00 - 16:00",
            "Store Hours; Öffnungszeiten; Plage horaire; Franja horaria; Levertijd",
        ),
        (
            "service",
            "10|15",
            "Drop Mins; Stop Minutes; Time to serve; Standzeit (Min.); Temps sur place; Lostijd",
        ),
        ("service", "10|15", "Tiempo de descarga; Tempo de atendimento; Durata sosta"),
        ("service (s)", "600|90", "Servicezeit in Sekunden; unloadTimeSec; Durata (secondi)"),
        ("priority", "high|low", "Priorität; Priority Level"),
    ),
)
def test_a_stops_header_is_understood_by_its_words(read, twin, cells, header):
    assert list(read(sheet(header, cells)).stops) == list(read(sheet(twin, cells)).stops)


@pytest.mark.parametrize(
    ("twin", "cells", "header"),
    each(
        ("from", TIMES, "Departure Time; Schichtbeginn; Prise de service; Hora de salida; Inizio turno; Van"),
        ("to", TIMES, "Shift Finish; Arbeitsende; Heure de retour; Fim do turno; Ora rientro; Einde dienst"),
        ("hours", "6-14|14-22", "Arbeitszeit; Turno"),
        ("shift limit", "8|7.5", "Arbeitszeit; Hours per day; Durée max; Jornada máxima; Max werktijd"),
        ("max distance", "150|200", "Max Km per day; Reichweite; Distancia máxima"),
        ("max stops", "15|20", "Max Drops; Nb max arrêts; Máximo de paradas"),
        ("count", "2|3", "AMOUNT; Number of Vans; Nombre de véhicules; Aantal"),
        ("break", "30|45", "Pausendauer; Tempo de almoço"),
        ("cost per km", "0.3|0.45", "Kilometerkosten; Costo al km"),
    ),
)
def test_a_fleets_header_is_understood_by_its_words(read, twin, cells, header):
    fleets = (sheet(each, cells, "V").replace("id,", "name,") for each in (header, twin))
    ours, twins = (read(fleet=fleet).vehicles for fleet in fleets)
    assert list(ours) == list(twins)


@pytest.mark.parametrize(
    ("demand", "capacity", "held"),
    [
        ("Bruttogewicht in kg", "Nutzlast (t)", 12_000),
        ("Peso dos Itens (kg)", "Capac. Kg", 12),
        ("Package weight (kg)", "Portata (kg)", 12),
        ("Nb palettes", "Capacité (palettes)", 12),
        ("No. of Pallets", "Palettenstellplätze", 12),
        ("Aantal colli", "Capaciteit", 12),
    ],
)
def test_loads_pair_across_languages(read, demand, capacity, held):
    problem = read(sheet(demand, "5"), sheet(capacity, "12"))
    assert (problem.stops[0].demand, problem.vehicles[0].capacity) == ((5,), (held,))


def test_a_german_export_is_read_as_it_is(read):
    problem = read(
        ";;;;;Anlieferung;;\nKundennr.;Kundenname;PLZ;Breite;Länge;von;bis;Entladezeit\n"
        "10045;Mühle;10115;52,5200;13,4050;08:00;12:00;15",
        ",,,Schicht,,Pause,,\nKennzeichen,lat,lon,von,bis,von,bis,Dauer\n"
        "B-AB 1,52.5,13.4,7:00,16:00,11:00,13:00,30",
    )
    extra = {"Kundennr.": "10045", "PLZ": "10115"}
    assert problem.stops[0] == sr.Stop(
        "Mühle", (52.52, 13.405), service=900, windows=(8 * H, 12 * H), extra=extra
    )
    van = problem.vehicles[0]
    assert (van.name, van.hours, van.breaks) == (
        "B-AB 1",
        (7 * H, 16 * H),
        (sr.Break(1800, (11 * H, 13 * H)),),
    )


def test_a_prefix_and_parts_of_the_day_are_understood(read):
    headers = "so_lat,so_lon,so_morning_open,so_morning_close,so_afternoon_open,so_afternoon_close"
    assert read(f"{headers}\n@,8:00,12:00,14:00,18:00").stops[0].windows == (
        (8 * H, 12 * H),
        (14 * H, 18 * H),
    )


@pytest.mark.parametrize(
    ("headers", "cells", "cause"),
    [
        ("hora_inicio", "A001", '"A001" in row 2 is not a time'),
        ("from,Lieferung ab", "8:00,9:00", 'column D "from" is used instead'),
        ("window,Planned start", "8-12,9:00", 'column D "window" is used instead'),
        ("Entladezeit", "900", 'Entladezeit=service (s)"'),
        ("Peso", "12", "no capacity column goes with it"),
        ("Vehicle features", "lift", 'the fleet has no "skills"'),
        ("pickup_lat", "51.4611", '"picked up at"'),
    ],
)
def test_a_guess_that_does_not_hold_stays_a_note(read, headers, cells, cause):
    problem, told = doubts(read, f"name,lat,lon,{headers}\nA,@,{cells}")
    assert problem.stops[0].extra == {headers.split(",")[-1]: cells.split(",")[-1]}
    assert len(told) == 1
    assert cause in told[0]


@pytest.mark.parametrize(
    ("cells", "header"),
    each(
        (TIMES, "F7; 开始时间; Last delivery time; Booked time"),
        ("8-12|9-17", "Okno; Slot code"),
        ("8am-12pm|8h-12h|09:00 tot 13:00", "F7"),
        ("15 min|1h30 min|00:20", "F7"),
        ("10|15|20", "Czas obsługi; Max ride time; Sosta; Carga 2"),
        ("12 kg|7,5 кг", "F7"),
        ("12|7|130", "重量(kg); Unit weight; Peso (ton); Lademeter; Max height"),
        ("AM|PM|Mon, Thu", "F7"),
        ("AMB|FRZ", "Temp; Vehicle type; Usual Driver"),
        ("2027-01-04 08:00|2027-01-04 10:30", "F7"),
        ("2027-01-04|2027-01-05", "Lieferdatum"),
    ),
)
def test_an_unused_rule_is_pointed_out_until_it_is_ignored(read, cells, header):
    (told,) = doubts(read, sheet(header, cells))[1]
    assert f'column D "{header}"' in told
    assert read(sheet(header, cells), columns={header: "ignore"}).stops[0].extra == {
        header: cells.split("|")[0]
    }


def test_the_flags_in_the_warnings_give_the_rules_in_any_language(read):
    sheets = (
        "lat,lon,Waga,Czas $,Od,Do,Telefon\n@,120,15,8,12,501234567\n@,37,10,9,14,501234568",
        "lat,lon,Ładowność,Od,\n@,1000,06:00,16:00",
    )
    flags = [re.search(r"add --column (.*?); ", told)[1] for told in doubts(read, *sheets)[1]]
    problem = read(*sheets, columns=dict(shlex.split(flag)[0].split("=") for flag in flags))
    stop, van = problem.stops[0], problem.vehicles[0]
    assert (stop.demand, stop.service, stop.windows) == ((120,), 900, ((8 * H, 12 * H),))
    assert (van.capacity, van.hours) == ((1000,), (6 * H, 16 * H))


@pytest.mark.parametrize(
    ("cells", "header"),
    each(
        ("0117 496 0101|07700900123|555-0101", "Phone; 电话"),
        ("10045|10046|10071", "Order No; 订单编号; Item No; Ship-to; Lieferschein; Pallet ID"),
        ("12-14|8-10", "House No; Hausnummer; Aisle"),
        ("12.50|8.30|10.00", "Price; Total; Delivery charge; Freight; Montant HT"),
        ("ring before 10|leave at door|closed 12:00-13:00", "Notes; F7; Special requirements"),
        ("2026-03-02 14:23:11|2026-03-01 09:01:45", "F7; Order Date"),
        ("14:20|09:05", "Order time; Created"),
        ("2026-03-02|2025-01-05", "Order date; Customer since; Due Date; Contract start"),
        ("30|60|30", "Payment terms; Lead time (days); Length; Altitude; Commission; Open orders"),
        ("Retail|Warehouse", "Type; Service level; State; Ship To; Item; Depot; End customer"),
        ("no|yes|no", "Paid; Garage"),
    ),
)
def test_an_ordinary_column_is_a_note_and_gets_no_warning(read, cells, header):
    problem = read(sheet(header, cells))
    assert [stop.extra for stop in problem.stops] == [{header: cell} for cell in cells.split("|")]


@pytest.mark.parametrize(
    ("cells", "header"),
    each(
        ("3500|7500", "Gross vehicle weight; Kerb weight; Leergewicht; Odometer (km); Fuel capacity (l)"),
        ("2027-01-02|2027-05-06", "Service due; Lease end"),
        ("101|102", "Vehicle Number; Fleet No; Country"),
    ),
)
def test_nor_does_one_of_the_fleet(read, cells, header):
    assert read(fleet=sheet(header, cells)).vehicles[0].extra == {header: cells.split("|")[0]}


def test_a_column_of_units_is_pointed_out(read):
    told = doubts(read, "lat,lon,Weight,Weight Unit\n@,1.2,TO\n@,300,KG", "lat,lon,capacity (kg)\n@,3000")[1]
    assert any('"Weight Unit" gives the units of loads' in each for each in told)


def test_unknown_coordinates_are_named_and_can_be_given(read):
    stops = "订单;经度;纬度;重量 (t)\n9001;-2,60;51,45;0,5"
    with pytest.raises(sr.InputError, match='--column "纬度=lat" --column "经度=lon"'):
        read(stops)
    columns = {"经度": "lon", "纬度": "lat", "订单": "name", "重量 (t)": "demand"}
    problem = read(stops, "lat,lon,capacity (kg)\n@,900", columns=columns)
    assert (problem.stops[0], problem.vehicles[0].capacity) == (
        sr.Stop("9001", (51.45, -2.6), demand=0.5),
        (0.9,),
    )


def test_a_given_column_displaces_a_known_one(read):
    with pytest.warns(sr.ShiftrouteWarning, match='"from" is not used in planning, as column D "F7" is used'):
        problem = read("lat,lon,from,F7,to\n@,8:00,9:00,10:00", columns={"f7": "from"})
    assert problem.stops[0].windows == ((9 * H, 10 * H),)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": {"Note": "frm"}}, 'no field "frm"; is "from" meant'),
        ({"columns": {"Notee": "from"}}, 'no column is headed "Notee" .* is "Note" meant'),
        ({"columns": {"Note": "capacity"}}, 'this sheet has no field "capacity"'),
        ({"columns": {"Note": "from"}}, 'row 2, column C "Note": "ring" is not a time'),
        ({"columns": ["Note=from"]}, "must map headers to fields"),
        ({"group_by": "Account"}, 'no column is headed "Account" .* the headers are "lat", "lon", "Note"'),
    ],
)
def test_a_wrong_option_is_refused_by_name(read, options, cause):
    with pytest.raises(sr.InputError, match=cause):
        read("lat,lon,Note\n@,ring", **options)


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_a_plan_that_names_rows_by_position_still_opens(read, tmp_path, suffix):
    sheets = "Kundenname,lat,lon\nMühle,@\nHof,51.46,-2.6", "Kennzeichen,count,lat,lon\nB-AB 1,2,@"
    unnamed = read(*sheets, columns={"Kundenname": "ignore", "Kennzeichen": "ignore"})
    sr.check(unnamed, {"vehicle 1": [["stop 2"], ["stop 1"]]}).write(tmp_path / f"plan.{suffix}")
    routes = sr.check(read(*sheets), tmp_path / f"plan.{suffix}").routes
    assert [(route.name, route.stops[0]) for route in routes] == [
        ("B-AB 1 1", "Hof"),
        ("B-AB 1 2", "Mühle"),
    ]


def test_every_concept_of_a_pattern_has_words():
    concepts = {"*", "unit"}.union(*_vocabulary().senses.values())
    for field in (*STOP_FIELDS, *FLEET_FIELDS):
        for pattern in field.by_words.split(", "):
            assert {each.lstrip("-") for each in Pattern.parse(pattern, "").allowed} <= concepts, field.name


WORDS = st.sampled_from(sorted(_vocabulary().senses) + [*STOPS.fields, *FLEET.fields] * 20)
HEADERS = st.lists(WORDS | st.text(max_size=3), min_size=1, max_size=3).map(" ".join)
CELLS = st.sampled_from(
    [
        "",
        "-",
        "1",
        "0",
        "540",
        "86400",
        "8:00",
        "8-12",
        "1,250",
        "2 kg",
        "yes",
        "pickup",
        "depot",
        "51.4612",
        "n/a",
    ]
) | st.sampled_from(["2027-01-02 08:00", "2027-01-03", "1e400", "²", "-5", "9" * 30, "15 min", "Van", "#N/A"])
COLUMNS = st.lists(st.tuples(HEADERS, CELLS, CELLS), max_size=4)


def test_any_headers_over_any_cells_are_read_or_refused(read):
    def text(columns):
        rows = zip(*columns, strict=True) if columns else [(), (), ()]
        cells = (
            "".join(',"{}"'.format(re.sub('["@\ud800-\udfff]', "", cell)) for cell in row) for row in rows
        )
        return "\n".join(map("".join, zip(("lat,lon", "@", "@"), cells, strict=True)))

    @settings(max_examples=150, derandomize=True, deadline=None)
    @given(COLUMNS, COLUMNS, st.sampled_from([None, "lat"]))
    def check(stops, fleet, group_by):
        try:
            problem = doubts(read, text(stops), text(fleet), group_by=group_by)[0]
        except sr.InputError as error:
            assert ".csv" in str(error)
        else:
            assert len(problem.stops) <= 2

    check()
