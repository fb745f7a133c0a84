"""What the acts, and the States' signed submissions, state of allocations."""

import re
from collections.abc import Iterator

from accounts.models import Submission
from allocations.models import Line, Recordation, SetAsideRequest, Share, StatePlan
from allowance_tracking.upgrading.comparing import Comparison, Statement, acts, unit_of

_UNIT = re.compile(r"(?:Facility (\d+)|.* \((\d+)\)), unit (.+)", re.DOTALL)
_NUMBER = re.compile(r"([\d,]+) for (?:each of )?(\d+ to \d+|[\d, ]*\d)( \(set-aside\))?")


def comparisons() -> Iterator[Comparison]:
    pools = [entry.details for entry in acts("record_allocation")]
    yield Comparison(
        Recordation.all_programs.all(),
        ["state", "vintage", "pool", "allowances"],
        (
            (p["state"], p["vintage"], p["pool"], sum(each["allowances"] for each in p["units"]))
            for p in pools
        ),
    )
    of_pool, of_unit = ["state", "vintage", "pool"], ["facility_id", "unit_id", "allowances"]
    yield Comparison(
        Share.all_programs.all(),
        [*(f"recordation__{name}" for name in of_pool), *of_unit],
        ([*map(p.get, of_pool), *map(each.get, of_unit)] for p in pools for each in p["units"]),
    )
    yield Comparison(
        Line.all_programs.exclude(draft__submission=None),
        ["draft__submission", "draft__year", "draft__pool", *of_unit],
        _signed_numbers(),
    )
    requests = {
        (*unit_of(each), each.details["year"]): map(each.details.get, ["requested", "accepted"])
        for each in acts("request_set_aside", "decide_set_aside_request")
    }
    yield Comparison(
        SetAsideRequest.all_programs.all(),
        ["unit__source", "unit__identifier", "year", "requested", "accepted"],
        ((*key, *numbers) for key, numbers in requests.items()),
    )
    yield Comparison(StatePlan.all_programs.all(), ["state", "from_year", "trades"], _plans())


def _signed_numbers() -> Iterator[Statement]:
    """A unit's field reads "80 for each of 2010 to 2014; 5 for 2012 (set-aside)"."""
    for submission in Submission.objects.filter(kind="allocation").iterator(20):
        for label, text in submission.record["fields"]:
            if not (unit := _UNIT.fullmatch(label)):
                continue
            for number, years, set_aside in _NUMBER.findall(text):
                named = [int(year) for year in re.findall(r"\d+", years)]
                for year in range(named[0], named[1] + 1) if " to " in years else named:
                    pool, quantity = "set_aside" if set_aside else "main", number.replace(",", "")
                    yield submission.pk, year, pool, int(unit[1] or unit[2]), unit[3], int(quantity)


def _plans() -> list[tuple[str, int, bool]]:
    plans: list[tuple[str, int, bool]] = []
    for entry in acts("set_state_plan"):
        state, year, trades = (entry.details[name] for name in ("state", "from_year", "trades"))
        plans = [each for each in plans if each[0] != state or each[1] < year]
        if trades != next((each[2] for each in reversed(plans) if each[0] == state), True):
            plans.append((state, year, trades))
    return plans
