"""The common words of addresses, in lower case and without accents. A group is one word's spellings."""

from __future__ import annotations


def _by_spelling(groups: str) -> dict[str, str]:
    """Each spelling, with the first of its group."""
    return {word: group.split()[0] for group in groups.split(",") for word in group.split()}


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# Words that share an abbreviation share a group: "St" is a street or a saint.
KINDS = _by_spelling("""
    st street str strasse strae straat strada saint sankt sint, rd road, dr drive doktor doctor docteur,
    av ave avenue avenida avda avinguda, ln lane laan, ct court crt, pl place platz plaza plac plein pza plz,
    bd boulevard blvd boul bld bvd bulevar, sq square, cres crescent, cl close, ter terrace terr tce,
    hwy highway, pkwy parkway, cir circle, trl trail, gdns gardens, gr grove, way wy, pde parade, mews,
    r rue rua, ch chemin chem, imp impasse, all allee alley, rte route, quai, crs cours, fbg faubourg,
    prom promenade, pass passage, v via, vle viale, pzza piazza, cso corso, vic vicolo, lgo largo,
    c calle carrer, ps paseo passeig pso, ctra carretera, cno camino, trav travessa travesia tv, praca pca,
    estr estrada, al aleja aleje alameda, os osiedle, nam namesti namestie, weg, g gasse gata gate gatan,
    u utca, prosp prospekt, per pereulok, cd cad cadde caddesi, sk sok sokak sokagi, jl jalan
""")
DIRECTIONS = _by_spelling("""
    n north nord, s south sud, e east est, w west ouest, ne northeast, nw northwest, se southeast,
    sw southwest
""")
TITLES = _by_spelling("""
    ste sainte, sta santa, mt mount mont, ft fort, gen general gal gral, prof professor professeur,
    pres president pdt, mal marechal, bgm burgermeister burg burgemeester, gt great, upr upper, lwr lower
""")
ENDINGS = _by_spelling("""
    st strasse straat strae str, pl platz plein, g gasse gatan gade, v vagen veien vej, ln laan, weg
""")
"""Of names that are written as one word, such as Landstrasse."""
ORDINALS = {
    word: str(number)
    for number, word in enumerate(
        ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"), 1
    )
} | {"ier": "1", "premier": "1"}
PARTICLES = _set("""
    the of and de du des d la le les l et del della delle dello dei degli di da do dos das el los las
    ul ulica ulice ulitsa vul vulitsya
""")
"""People leave these out. So do maps, with the Slavic words for a street."""
TOWN_LINKS = _set("am an im in bei ob upon on under sur sous en aan op nad pod")
"""What follows one in a town's name is often left out, as in Frankfurt am Main."""
BEFORE_NUMBER = _set("no nr n num numero number nummer hausnummer d dom")
AFTER_NUMBER = _set("bis ter quater")
INSIDE = _set("""
    flat apt apartment appt app appartement unit suite ste floor fl room rm level box bus bte boite
    etage stock og eg top tur stiege whg wohnung piso planta puerta andar piano interno int scala lok kv
""")
"""Parts of a building, whose numbers are not the house's."""
