import pickle
import random

import pytest

import shiftroute as sr
from address_map import house

ADDRESS, PLACE = "5 Mill Road, Aston", house("Aston", "Mill Road", 5)


def test_a_map_is_indexed_once_with_progress_and_again_if_the_index_is_damaged(towns, tmp_path):
    def is_indexed():
        said = []
        finder = pickle.loads(pickle.dumps(sr.Addresses(towns, cache=tmp_path)))
        assert finder.find([ADDRESS], said.append)[0].location == PLACE
        return any("Indexing the addresses of towns.osm" in line for line in said)

    assert [is_indexed(), is_indexed()] == [True, False]
    (index,) = tmp_path.glob("addresses-*/addresses.sqlite")
    index.write_bytes(index.read_bytes()[:5000])
    assert is_indexed()


def test_an_interrupted_index_leaves_nothing_behind(towns, tmp_path):
    def interrupt(said):
        if "sorting" in said:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sr.Addresses(towns, cache=tmp_path).find([ADDRESS], interrupt)
    assert not [each for each in tmp_path.iterdir() if each.is_dir()]


@pytest.mark.parametrize(
    ("name", "contents", "cause"),
    [
        ("m.osm.pbf", None, "no such file"),
        ("m.osm.pbf", "<html>", "cannot be read"),
        ("m.csv", "", "ends in"),
    ],
)
def test_a_bad_map_is_named(tmp_path, name, contents, cause):
    if contents is not None:
        (tmp_path / name).write_text(contents)
    with pytest.raises(sr.InputError, match=f"{name}: .*{cause}"):
        sr.Addresses(tmp_path / name).find([ADDRESS])


def test_a_damaged_map_is_read_or_refused(towns, tmp_path):
    rng, lines, outcomes = random.Random(1), towns.read_text("utf-8").splitlines(), set()
    for trial in range(30):
        kept = [line for line in lines[1:-1] if rng.random() < 0.8]
        at = rng.randrange(len(kept))
        kept[at] = kept[at].replace(
            *rng.choice([('lat="1', 'lat="91'), ('id="', 'id="-'), ('v="', 'v="?'), (">", "")])
        )
        (path := tmp_path / f"{trial}.osm").write_text("\n".join([lines[0], *kept, lines[-1]]), "utf-8")
        try:
            (found,) = sr.Addresses(path, cache=tmp_path).find([ADDRESS])
        except sr.InputError:
            outcomes.add("refused")
        else:
            outcomes.add(found.sureness)
            assert found.sureness != "house" or found.location == PLACE
    assert {"refused", "house"} <= outcomes


def test_the_examples_of_a_map_are_sure(towns):
    finder = sr.Addresses(towns)
    assert [found.sureness for found in finder.find(set(finder._examples(10)))] == ["house"] * 10
