"""Which part of a street address a header names."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from .wording import words

_NUMBER = "(?:number|no|nr|n|num|nummer|numero)"
_PARTS = {
    "address": "address|addr|adress?e?|anschrift|direccion|domicilio|endereco|morada|indirizzo"
    f"|streetaddress|(?:street|strasse|str|straat|rue)(?:and|und|en|et)(?:house|haus|huis)?{_NUMBER}"
    f"|(?:strasse|str|straat)(?:haus|huis)?{_NUMBER}",
    "street": "street|road|strasse|str|straat|rue|voie|calle|rua|logradouro|via|ulica|gata",
    "house number": f"(?:house|haus|huis|street|building|h){_NUMBER}|house|haus|(?:numero)?civico",
    "addition": "(?:huisnummer)?toevoeging|(?:hausnummern?)?zusatz",
    "number": _NUMBER,
    "postcode": "post(?:al)?code|zip(?:code)?(?:postalcode)?|plz|postleitzahl|npa|cp|cap|cep"
    "|cod(?:e|igo)postal",
    "town": "(?:post)?town|city|towncity|citytown|village|suburb|locality|municipality|(?:plz|wohn)?ort|stadt"
    "|gemeinde|ortsteil|ville|commune|localite|ciudad|localidad|poblacion|municipio|cidade|bairro|citta|comune"
    "|localita|(?:woon)?plaats|stad|miasto",
    "region": "state|county|province|provincia|country|land|pays|pais",
}
_ROLES = {
    "delivery": "delivery|deliverto|shipping|ship(?:to)?|destination|liefer|(?:de)?livraison|(?:de)?entrega"
    "|(?:di)?consegna|aflever|bezorg",
    "": "customer|client|stop|site|visit|job|service|recipient|kunden?|full|",
    "start": "start|depot|home|base",
    "end": "end|finish|enddepot",
    "reload": "reload",
}


class AddressHeader(NamedTuple):
    part: str
    role: str


@lru_cache(maxsize=4096)
def address_header(header: str) -> AddressHeader | None:
    """Every word must be known, so that "billing address" and "email address" are none."""
    joined = "".join(words(re.sub(r"[&+]", " and ", header)))
    for part, names in _PARTS.items():
        for role, whose in _ROLES.items():
            if re.fullmatch(
                rf"(?:(?:{whose})(?:address)?(?:{names})|(?:{names})(?:{whose}))(?:name|line)?\d?", joined
            ):
                return None if part == "number" and joined != words(header)[-1] else AddressHeader(part, role)
    return None
