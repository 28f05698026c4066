"""The reader's messages, which speak of flags, as a dispatcher at the desk needs them."""

from __future__ import annotations

import re
import shlex

from msgspec import Struct

from shiftroute.formats.sheets.coordinates import NEEDS_COORDINATES
from shiftroute.formats.sheets.places import NO_PLACE

_PLACE = re.compile(r'(stops|fleet)(?:, row (\d+))?(?:, column ([A-Z]+) ".*?")?: (.*)', re.DOTALL)
_COLUMN = re.compile(r'column ([A-Z]+) "')
_GROUP_BY = re.compile(r"; if they are order lines, add --group-by (.*)")
_ZONE = re.compile(r"(?:, or|; if they are local,|; for local ones,) give the time zone, as in --timezone.*")
_FLAG = re.compile(r"(?:; |^)[^;]*--column .*")
_OF_A_PIN = re.compile(r'^\w+, row \d+: ".*" is (?:put at "|not found: )|more addresses are doubtful')
_REWORDED = {
    NEEDS_COORDINATES: "Say above a column that it holds the address, or add such a column",
    "has no coordinates. ": "has no addresses or coordinates. ",
    NO_PLACE: "needs an address",
    "mend it, or give coordinates": "mend it here, or place it in step 2",
}
_WITH_NO_MAP = {
    NEEDS_COORDINATES: "Add columns of latitude and longitude, or start the desk with a map",
    NO_PLACE: "needs coordinates, as the desk has no map to look addresses up in",
}
_CHOOSE = "; say what it holds in the list above the column"


class Notice(Struct, omit_defaults=True):
    text: str
    sheet: str | None = None
    row: int | None = None
    """Among the sheet's rows below its headers, from 0."""
    column: int | None = None
    group_by: str | None = None
    """The header by which to make one stop of several rows, if that may put it right."""
    needs_zone: bool = False


def notices(message: str, finds: bool = True) -> list[Notice]:
    """Doubtful addresses are left to the pins. `finds` says whether addresses can be looked up."""
    message = message.replace(
        "has no rows below its headers", "is empty. Type into its first row, or add one"
    )
    for old, new in (_REWORDED if finds else _WITH_NO_MAP).items():
        message = message.replace(old, new)
    lines = [line.strip() for line in message.split("\n") if not _OF_A_PIN.search(line.strip())]
    return [_notice(line) for line in lines[len(lines) > 1 and "need mending" in lines[0] :]]


def _notice(line: str) -> Notice:
    notice = Notice(line)
    if place := _PLACE.fullmatch(line):
        letters = place[3] or (named[1] if (named := _COLUMN.search(place[4])) else "")
        notice = Notice(place[4], place[1], int(place[2]) - 2 if place[2] else None, _index(letters))
    if found := _GROUP_BY.search(notice.text):
        notice.text, notice.group_by = notice.text[: found.start()], shlex.split(found[1])[0]
    text, zones = _ZONE.subn("", re.sub(r'; the column is read as ".*"$', "", notice.text))
    text = re.sub(r"^if (.*) is no rule, add --column .*", r'if \1 is no rule, choose "Note" above it', text)
    text = re.sub(r'column [A-Z]+ (?=")', "column ", _FLAG.sub(_CHOOSE, text).removeprefix("; "))
    if text.startswith(("has ", "is ", "needs ", "must ", "takes ")):
        text = f"this {'sheet' if notice.row is None and notice.column is None else 'cell'} {text}"
    notice.text, notice.needs_zone = sentence(text), zones > 0
    return notice


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + "." * (not text.endswith((".", "?")))


def _index(letters: str) -> int | None:
    return (
        sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters[::-1])) - 1
        if letters
        else None
    )
