"""Owners and operators, which the downloads run together in one cell."""

import re
from functools import lru_cache

from allowance_tracking.importing.downloads.rows import Parties

_ROLE = re.compile(r"\s*\(((?:owner|operator)(?:\s*[/,&]\s*(?:owner|operator))?)\)", re.I)
_BREAK = re.compile(r"\s*(?:\||<br>)\s*")
_FORM = r"(?:l\.?l\.?c|inc|l\.?l?\.?p|ltd|co|company|corp|corporation)\.?"
_NEXT_COMPANY = re.compile(rf"\b({_FORM}),\s*(?!\s|{_FORM}(?:,|$))", re.I)


@lru_cache(maxsize=4096)
def parties_in(both: str, owners: str, operators: str) -> Parties:
    """`both` is like `A, LLC (Operator),B (Owner)`. A name with no role is an owner's."""
    *marked, rest = _ROLE.split(both)
    found = {"owner": _names(owners) + _names(rest), "operator": _names(operators)}
    for name, roles in zip(marked[::2], marked[1::2], strict=True):
        for role, names in found.items():
            if role in roles.lower():
                names += filter(None, _BREAK.split(name.strip(" ,;")))
    return Parties(*(tuple(dict.fromkeys(names)) for names in found.values()))


def _names(cell: str) -> list[str]:
    """A comma may be part of a name, so it parts two only after a word such as LLC."""
    return [*filter(None, _BREAK.split(_NEXT_COMPANY.sub(r"\1|", cell.strip(" ,;"))))]
