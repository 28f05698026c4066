"""Addresses as they are typed in many countries, on a made-up map whose towns are far apart."""

import random

import pytest

import shiftroute as sr
from address_map import Map, house
from shiftroute.addresses.match import metres

# A town and its postcode, then each street with its numbers.
WORLD = {
    ("Königsfeld am See", "01234"): {
        "Hauptstraße": ["1", "5", "5a", "7", "10-14", "20;22"],
        "Obere Hauptstraße": ["5"],
        "Mühlenweg": ["3"],
        "Kirchgasse": ["2"],
        "Straße des 17. Juni": ["4"],
        "Sankt-Anna-Platz": ["6"],
        "Bergweg": ["1", "2"],
        "Burgweg": ["1"],
        "Am Stock": ["9"],
    },
    ("Saint-Véran-sur-Mer", "83990"): {
        "Rue de l'Église": ["4", "4 bis"],
        "Avenue du Général Leclerc": ["12"],
        "Boulevard Saint-Michel": ["8"],
        "Rue du 8 Mai 1945": ["3"],
    },
    ("Fairview", "36000-1234"): {
        "North Main Street": ["120"],
        "South Main Street": ["120", "130"],
        "West 5th Avenue": ["5", "200"],
        "Oak Court": ["7"],
        "Martin Luther King Drive": ["10450"],
        "County Road 12": ["300"],
    },
    ("Little Wick", "AB1 2CD"): {
        "St John's Road": ["2", "12"],
        "Mill Lane": ["3", "Rose Cottage"],
        "The Green": ["1"],
    },
    ("Borgo Alto", "50100"): {"Via Giuseppe Garibaldi": ["9", "9/A"], "Piazza della Libertà": ["1"]},
    ("A Pobra", "15940"): {"Rúa Nova": ["5", "5A"]},
    ("Villaluz", "28999"): {"Calle de Alcalá": ["15"], "Avenida de la Constitución": ["2"]},
    ("Oosterdam", "1099 XZ"): {"Kerkstraat": ["21", "21-2"], "Van der Veldelaan": ["8"]},
    ("Nowa Łąka", "00-950"): {"Adama Mickiewicza": ["7"], "Długa": ["11"]},
    ("Åby", "123 45"): {"Storgatan": ["3"], "Björkvägen": ["14B"]},
    ("Заречье", "101000"): {"улица Ленина": ["5"]},
}
PLACES = {
    f"{street} {number}": (40.0 + t + 0.003 * s, 5 + 0.002 * n)
    for t, streets in enumerate(WORLD.values())
    for s, (street, numbers) in enumerate(streets.items())
    for n, number in enumerate(numbers)
}


@pytest.fixture(scope="module")
def world(tmp_path_factory, cache):
    made = Map()
    for t, ((town, postcode), streets) in enumerate(WORLD.items()):
        made.node((40.0 + t, 5), {"place": "town", "name": town})
        for street, numbers in streets.items():
            for number in numbers:
                made.house(PLACES[f"{street} {number}"], street, number, postcode=postcode)
    made.node((45, 6), {"place": "country", "name": "Beispielland", "name:en": "Exampleland"})
    return sr.Addresses(made.write(tmp_path_factory.mktemp("map") / "world.osm"), cache=cache)


SURE = {
    "Hauptstraße 5": [
        "Hauptstr. 5, 01234 Königsfeld am See",
        "HAUPTSTRASSE 5 KOENIGSFELD",
        "Konigsfeld, Haupt Str 5",
        "5 Hauptstrasse, Königsfeld",
        "Hauptstr.5, D-01234 Königsfeld, Exampleland",
        "1234 Königsfeld Hauptstraße Nr. 5",
        "Hauptstrase 5, Königsfeld",
        "Huaptstraße 5, Königsfeld",
        "Hauptstraße 5, Königsfled",
        "Bäckerei am Eck, Hauptstraße 5, 2. Stock, Königsfeld",
        "Hauptstraße 5/2/14, 01234",
        "Hauptstraße 5\n01234 Königsfeld",
        "Hauptstraße 5",
        "Hauptstraße 5.0, 1234.0 Königsfeld",
    ],
    "Hauptstraße 5a": ["Hauptstraße 5 A, Königsfeld", "5a Hauptstr, Königsfeld"],
    "Hauptstraße 10-14": ["Hauptstraße 12, Königsfeld", "Hauptstraße 10 - 14, Königsfeld"],
    "Hauptstraße 20;22": ["Hauptstraße 22, Königsfeld"],
    "Obere Hauptstraße 5": [
        "Obere Hauptstr. 5, Königsfeld",
        "Ob. Hauptstr. 5, Königsfeld",
        "Obre Hauptstraße 5, Königsfeld",
    ],
    "Mühlenweg 3": ["Muehlenweg 3, Königsfeld", "muhlenweg 3", "Mu\u0308hlenweg\xa03"],
    "Kirchgasse 2": ["Kirchg. 2, Königsfeld"],
    "Straße des 17. Juni 4": ["Str. des 17. Juni 4, Königsfeld"],
    "Sankt-Anna-Platz 6": ["St. Anna Pl. 6, Königsfeld"],
    "Am Stock 9": ["Am Stock 9, Königsfeld"],
    "Rue de l'Église 4": ["4, rue de l\u2019eglise, 83990 St Veran", "4 r. Eglise Saint-Véran-sur-Mer"],
    "Rue de l'Église 4 bis": ["4bis rue de l'Église, 83990", "4 bis, rue de l'Église, St-Véran"],
    "Avenue du Général Leclerc 12": ["12 av. du Gal Leclerc 83990", "12 avenue Leclerc, Saint-Véran"],
    "Boulevard Saint-Michel 8": ["8 bd St Michel, Saint Véran cedex 2"],
    "Rue du 8 Mai 1945 3": ["3 rue du 8 mai 1945, 83990 Saint-Véran"],
    "North Main Street 120": ["120 N Main St, Fairview, AL 36000", "120 N. Main St. #4 Fairview 36000-9999"],
    "South Main Street 130": ["130 Main St S, Fairview", "130 South Main Street Suite 200, Fairview"],
    "West 5th Avenue 5": ["5 W 5th Ave, Fairview", "5 West Fifth Avenue"],
    "Martin Luther King Drive 10450": [
        "10450 Martin Luther King Dr Fairview AL",
        "10450 M. L. King Dr., Fairview",
    ],
    "County Road 12 300": ["300 County Rd 12, Fairview"],
    "St John's Road 12": ["Flat 2, 12 St Johns Rd, Little Wick, AB1 2CD", "12 Saint John's Road ab12cd"],
    "Mill Lane Rose Cottage": ["Rose Cottage, Mill Lane, Little Wick"],
    "Mill Lane 3": ["3 Mill Ln, Little Wick", "3 Mill Lnae, Little Wick"],
    "The Green 1": ["1 The Green, Little Wick"],
    "Via Giuseppe Garibaldi 9": ["Via Garibaldi, 9 - 50100 Borgo Alto (FI)", "v. G. Garibaldi 9, Borgo Alto"],
    "Via Giuseppe Garibaldi 9/A": ["Via Garibaldi 9a, Borgo Alto"],
    "Piazza della Libertà 1": ["P.zza della Liberta' 1, Borgo Alto"],
    "Calle de Alcalá 15": ["C/ Alcala, 15, 3º B, 28999 Villaluz", "Alcalá nº 15, Villaluz"],
    "Avenida de la Constitución 2": ["Avda. Constitucion 2, Villaluz"],
    "Rúa Nova 5": ["Rua Nova 5 A Pobra"],
    "Kerkstraat 21": ["Kerkstr 21, 1099XZ Oosterdam"],
    "Kerkstraat 21-2": ["Kerkstraat 21-2 1099 XZ"],
    "Van der Veldelaan 8": ["van der Veldeln 8, Oosterdam"],
    "Adama Mickiewicza 7": ["ul. Mickiewicza 7/12, 00-950 Nowa Laka"],
    "Długa 11": ["ulica Dluga 11, Nowa Łąka"],
    "Storgatan 3": ["Storg. 3, 123 45 Aby"],
    "Björkvägen 14B": ["Bjorkv 14 b, 12345 Åby"],
    "улица Ленина 5": ["Заречье, ул. Ленина, д. 5", "Lenina 5, Zarech'e"],
}


@pytest.mark.parametrize(("meant", "typed"), [(meant, text) for meant in SURE for text in SURE[meant]])
def test_an_address_is_found_however_it_is_typed(world, meant, typed):
    (found,) = world.find([typed])
    assert (found.sureness, found.doubt) == ("house", "")
    assert found.location == pytest.approx(PLACES[meant])


@pytest.mark.parametrize(
    ("typed", "sureness", "doubt"),
    [
        ("Hauptstraße 5b, Königsfeld", "street", "no number 5b"),
        ("Hauptstraße 5.7E+01, Königsfeld", "street", "no number"),
        ("Hauptstraße 11, Königsfeld", "street", "no number 11"),
        ("Hauptstraße, 01234 Königsfeld", "street", "no house number"),
        ("Untere Hauptstraße 7, Königsfeld", "street", "some words"),
        ("Hauptstraße 5, 99999 Königsfeld", "street", "another postcode"),
        ("Hauptstraße 5, Fairview", "none", "in that town"),
        ("Hauptstraße 5, Anderswo", "none", "no such town"),
        ("Hauptstraße 5, 99999", "none", "in that postcode"),
        ("Birgweg 1, Königsfeld", "none", "several streets"),
        ("Birgweg 2, Königsfeld", "street", "several streets"),
        ("Burgweg 2, Königsfeld", "street", "no number 2"),
        ("Zylinderhutgasse 1, Königsfeld", "none", "no such street"),
        ("Zylinderhutgasse 1, 01234 Königsfeld", "postcode", "no such street"),
        ("120 Main St, Fairview", "none", "several streets"),
        ("130 N Main St, Fairview", "street", "no number 130"),
        ("130 E Main St, Fairview", "none", "several streets"),
        ("200 W 6th Ave, Fairview", "none", "no such street"),
        ("7 Oak St, Fairview", "street", "only like"),
        ("7 Oak Avenue, Fairview", "none", "no such street"),
        ("300 County Road 13, Fairview", "none", "no such street"),
        ("3 Hill Lane, Little Wick", "street", "only like"),
        ("Flat 2, St John's Road, Little Wick", "street", "no house number"),
        ("2 Rose Court, St John's Road, Little Wick", "street", "no house number"),
        ("2 12 St John's Road, Little Wick", "street", "two numbers"),
        ("Storgatan 3, Zarechie Nowhere", "none", "no such town"),
        ("7 Oak Ct, Fairveiw, Elsewhere 99999", "street", "another postcode"),
        ("AB1 2CD", "postcode", "no such street"),
        (" , ", "none", "no address"),
    ],
)
def test_a_doubt_is_told(world, typed, sureness, doubt):
    (found,) = world.find([typed])
    assert found.sureness == sureness
    assert doubt in found.doubt
    assert (found.location is None) == (sureness == "none")


def test_the_town_comes_from_a_boundary_or_the_nearest_settlement_or_the_postcode(towns):
    typed = ["4 High Street, Aston", "4 High Street, Burley", "4 High Street, 2222"]
    assert [(found.sureness, found.location, found.label) for found in sr.Addresses(towns).find(typed)] == [
        ("house", house(town, "High Street", 4), f"High Street 4, {town}")
        for town in ("Aston", "Burley", "Burley")
    ]


def test_it_never_picks_between_two_towns_high_streets(towns):
    (found,) = sr.Addresses(towns).find(["5 High Street"])
    assert (found.sureness, found.location) == ("none", None)
    assert "Aston and Burley" in found.doubt
    assert {each.location for each in found.candidates} == {
        house(t, "High Street", 5) for t in ("Aston", "Burley")
    }


def test_a_number_that_only_the_other_town_has_is_not_taken(tmp_path):
    made = Map()
    for town, lon, numbers in (("Aston", 10, (1, 9)), ("Burley", 10.04, (5,))):
        made.node((1, lon), {"place": "village", "name": town})
        for number in numbers:
            made.house((1, lon + number / 4000), "High Street", number)
    in_aston, anywhere = sr.Addresses(made.write(tmp_path / "m.osm")).find(["5 High St, Aston", "5 High St"])
    assert (in_aston.sureness, in_aston.location) == ("street", (1, 10.00125))  # halfway from 1 to 9
    assert (anywhere.sureness, len(anywhere.candidates)) == ("street", 2)


def test_among_many_high_streets_only_a_town_or_postcode_picks_one(tmp_path):
    made = Map()
    for k in range(60):
        made.house((1, k), "High Street", 5 if k in (0, 59) else 1, city=f"Town {k}", postcode=1000 + k)
    found = sr.Addresses(made.write(tmp_path / "m.osm")).find(
        ["5 High St", "5 High St, 1059", "5 High St, Town 59"]
    )
    assert [each.location for each in found] == [None, (1, 59), (1, 59)]


def test_a_region_is_not_taken_for_the_town_of_its_name(tmp_path):
    made = Map()
    made.boundary("Aston", 4, 0, 9, 2, 11)
    for town, lon in (("Aston", 10), ("Burley", 10.5)):
        made.boundary(town, 8, 0.9, lon - 0.1, 1.1, lon + 0.1)
        made.node((1, lon), {"place": "town", "name": town})
    made.house((1, 10.5), "Mill Road", 5)
    found = sr.Addresses(made.write(tmp_path / "m.osm")).find(
        ["5 Mill Rd, Aston", "5 Mill Rd, Burley, Aston"]
    )
    assert [each.sureness for each in found] == ["none", "house"]


def test_houses_are_read_from_buildings_relations_and_villages_without_streets(tmp_path):
    made = Map()
    made.node((1, 10), {"place": "village", "name": "Aston"})
    made.box(1, 10, 1.0002, 10.0002, {"building": "yes", "addr:street": "Mill Road", "addr:housenumber": 1})
    yard = [("way", made.box(1.002, 10, 1.0022, 10.0002, {}), "outer")]
    made.relation(yard, {"type": "multipolygon", "addr:street": "Mill Road", "addr:housenumber": 2})
    member = [("node", made.house((1.004, 10), "", 3), "house")]
    made.relation(member, {"type": "associatedStreet", "name": "Mill Road"})
    made.house((1.006, 10), "", 4, place="Overhill")
    made.way(
        [(1, 10), (1.004, 10)], {"highway": "residential", "name": "Mill Road", "name:cy": "Ffordd y Felin"}
    )
    typed = ["1 Mill Road", "2 Mill Road", "3 Mill Road", "Overhill 4, Aston", "3 Ffordd y Felin, Aston"]
    found = sr.Addresses(made.write(tmp_path / "m.osm")).find(typed)
    assert {each.sureness for each in found} == {"house"}
    assert [each.location[0] for each in found] == [1.0001, 1.0021, 1.004, 1.006, 1.004]


def test_damaged_addresses_get_an_answer_that_holds_together(world):
    rng, texts = random.Random(1), [text for texts in SURE.values() for text in texts]
    pieces = [*" ,-/#.'()\n\0%_°½", "\ud800", "東京", "9" * 5000, " 0 ", " bis ", " de ", "a" * 300]

    def damaged(text):
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice([*pieces, rng.choice(texts)]) + text[at + rng.randrange(6) :]
        return text

    for found in world.find([damaged(rng.choice(texts)) for _ in range(600)]):
        assert (found.location is None) == (found.sureness == "none")
        assert bool(found.doubt) == (found.sureness != "house")
        assert all(each.location for each in found.candidates)
        if found.sureness == "house":
            assert min(metres(found.location, place) for place in PLACES.values()) < 1
