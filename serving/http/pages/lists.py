"""Lists of communities on the first page: typed, pasted, or dropped where surveys go."""

from contextlib import suppress

from data_contracts.communities.table import read_with_unread
from data_contracts.errors import InputError
from data_contracts.source import Source
from data_contracts.tables import read_table

_TYPED_COLUMNS = ("community", "customers", "latitude", "longitude")
_PLACES = ("community", "village", "site", "settlement", "community_name", "village_name", "site_name")
_SIZES = ("customers", "connections", "total_customers", "households")
_LARGEST_LIST_BYTES = 2_000_000


def with_headers(text: str) -> str:
    """Typed or pasted rows, under our headers unless the first row is headers already."""
    lines = text.splitlines() or [""]
    mark = next((mark for mark in "\t;," if mark in lines[0]), ",")
    if not any(cell.strip()[:1].isdecimal() for cell in lines[0].split(mark)[1:]):
        return text
    return mark.join(_TYPED_COLUMNS[: 1 + max(line.count(mark) for line in lines)]) + "\n" + text


def is_a_list(source: Source) -> bool:
    """Whether a file has a row for each community. As a survey, each would have one customer."""
    if len(source.data) > _LARGEST_LIST_BYTES:
        return False
    with suppress(InputError):
        table = read_table(source, known=(*_PLACES, *_SIZES))
        if (place := table.find(*_PLACES)) and table.find(*_SIZES):
            return bool(table.cells[place].is_unique)  # Its slips are then reported as a list's.
        communities, _, unread = read_with_unread(source)
        return not unread and all(one.size for one in communities.values())
    return False
