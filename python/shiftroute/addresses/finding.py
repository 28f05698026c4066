"""What the finders share."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from importlib.util import find_spec

from shiftroute.errors import InputError
from shiftroute.problem import values

from .match import Match, Report


def require_libraries() -> None:
    if not all(map(find_spec, ("anyascii", "osmium", "rapidfuzz", "shapely"))):
        raise InputError("looking up addresses needs more packages: pip install 'shiftroute[addresses]'")


def find_each(addresses: Iterable[str], find: Callable[[str], Match], progress: Report | None) -> list[Match]:
    """An address that is repeated is looked up once."""
    texts = [values.text(text, "an address") for text in values.items(addresses, "addresses")]
    distinct, found = dict.fromkeys(texts), {}
    for done, text in enumerate(distinct):
        if progress:
            progress(f"Looking up address {done + 1:,} of {len(distinct):,}")
        found[text] = find(text)
    return [found[text] for text in texts]
