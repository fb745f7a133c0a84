"""What a draft is compared with, and the charts of who gets what."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from accounts.models import Person
from allocations.models import Draft
from allocations.queries.drafts import Change, drafts_seen_by
from allocations.queries.pools import Allowances, allowances_in_force, allowances_of
from hgats.pages.charts import BarChart, Series

_YEAR_BEFORE = "year-before"
_MOST_CHOICES = 30
_MOST_BARS = 12


@dataclass(frozen=True)
class Comparison:
    choices: dict[str, str]
    chosen: str
    allowances: Allowances

    @property
    def label(self) -> str:
        return self.choices.get(self.chosen, "")


def comparison(person: Person, draft: Draft, asked: str) -> Comparison:
    """Unless another is asked for: its original, or else the year before."""
    others = drafts_seen_by(person).filter(
        program_id=draft.program_id, state=draft.state, pool=draft.pool
    )
    done = others.exclude(pk=draft.pk).exclude(
        status__in=[Draft.Status.COMPUTING, Draft.Status.DISCARDED]
    )
    drafts = {str(each.pk): each for each in done.defer("working").order_by("-pk")[:_MOST_CHOICES]}
    before = allowances_in_force(draft.program, draft.state, draft.year - 1, draft.pool)
    choices = {_YEAR_BEFORE: f"the year before, {draft.year - 1}"} if before else {}
    choices |= {key: f"{d.reference}, for {d.year}: {d.basis}" for key, d in drafts.items()}
    kin = [
        key
        for year in (draft.year, draft.year - 1)
        for key, each in drafts.items()
        if draft.upload_id
        and (each.upload_id, each.year, each.copied_from_id) == (draft.upload_id, year, None)
    ]
    original = drafts.get(str(draft.copied_from_id))
    first = [str(original.pk)] if original and original.year == draft.year else []
    usual = [*kin, _YEAR_BEFORE] if draft.copied_from_id else [_YEAR_BEFORE, *kin]
    chosen = next((key for key in [asked, *first, *usual] if key in choices), "")
    if chosen in drafts:
        before = allowances_of(drafts[chosen])
    return Comparison(choices, chosen, before if chosen else {})


def allowances_chart(rows: Sequence[Change]) -> BarChart | None:
    return _by_plant("Allowances", [(row, row.allowances) for row in rows])


def changes_chart(rows: Sequence[Change]) -> BarChart | None:
    return _by_plant("Gains and losses", [(row, row.change) for row in rows])


def _by_plant(title: str, amounts: Sequence[tuple[Change, int]]) -> BarChart | None:
    names = {row.unit.facility_id: row.plant for row, _ in amounts}
    totals: Counter[int] = Counter()
    for row, amount in amounts:
        totals[row.unit.facility_id] += amount
    plants = sorted((key for key in totals if totals[key]), key=lambda key: -abs(totals[key]))
    shown = sorted(plants[:_MOST_BARS], key=lambda key: -totals[key])
    if not shown:
        return None
    which = f": the {len(shown)} largest of {len(plants):,}" if len(plants) > len(shown) else ""
    series = [Series("Allowances", [totals[key] for key in shown])]
    labels = [names[key] for key in shown]
    return BarChart(f"{title} by plant{which}", labels, series, axis="Plant", horizontal=True)
