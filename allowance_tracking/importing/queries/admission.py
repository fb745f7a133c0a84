"""Which rows' accounts can be here: the others are left out, or refuse the import."""

from collections.abc import Iterator
from dataclasses import replace

from accounts.models import Account
from accounts.queries.accounts import waiting_accounts
from allowance_tracking.importing.downloads.rows import Downloads, Holder, Holding, Result, UnitRow
from compliance.queries.readiness import next_year_to_close
from hgats.errors import Fault, quoted
from hgats.program.identifiers import GENERAL_ACCOUNT
from hgats.registry.state import program_named, state_names
from hgats.tabular.cells import keyword

Row = Result | Holding | UnitRow


class Admission:
    def __init__(self, found: Downloads) -> None:
        rows: list[Row] = [*found.results, *found.holdings, *found.units]
        accounts = Account.objects.select_related("source")
        self.known = accounts.in_bulk({row.holder.number for row in rows})
        self.waiting = set(waiting_accounts().values_list("pk", flat=True))
        self.states = {row.holder.number: row.holder.state for row in rows if row.holder.state}
        self.states |= {n: a.source.state for n, a in self.known.items() if a.is_compliance}
        self._jurisdictions = state_names()
        owning: list[Result | Holding] = [*found.results, *found.holdings]
        self.left_out = {row: why for row in owning if (why := self._why_left_out(row))}
        self.admitted = replace(
            found,
            results=[row for row in found.results if row not in self.left_out],
            holdings=[row for row in found.holdings if row not in self.left_out],
        )

    def refusals(self) -> Iterator[Fault]:
        found = self.admitted
        rows: list[Row] = [*found.results, *found.holdings, *found.units]
        for row in rows:
            if cause := self._fault_of(row.holder):
                yield row.place.fault(cause)
        for code in found.programs:
            program = program_named(code)
            first, upcoming = program.first_control_period, next_year_to_close(program)
            for row in found.results_of(code):
                state = self.states.get(row.holder.number)
                if row.year < first:
                    yield row.place.fault(f"{code} runs here from {first}, not from {row.year}")
                elif row.year > upcoming:
                    yield row.place.fault(f"close {upcoming} in {code} before importing {row.year}")
                elif state and not program.budget(state, row.year):
                    yield row.place.fault(f"{state} has no {code} budget for {row.year}")

    def _why_left_out(self, row: Result | Holding) -> str | None:
        holder, state = row.holder, self.states.get(row.holder.number)
        if not (holder.facility_id or GENERAL_ACCOUNT.fullmatch(holder.number)):
            return "only a facility's account or a general one (9999 and 8 digits) can be opened"
        if holder.is_for_surrender:
            return "what it has was surrendered, and can't be used again"
        if isinstance(row, Result):
            return None if holder.facility_id else "a general account has no emissions to cover"
        if holder.facility_id and state and state not in self._jurisdictions:
            return f"{state} is in no program here; add one that it is in, and import this again"
        return None

    def _fault_of(self, holder: Holder) -> str | None:
        number, account = holder.number, self.known.get(holder.number)
        if account is None:
            lacks_state = holder.facility_id and number not in self.states
            return f"{number} is new here, and no file gives its State" if lacks_state else None
        if account.closed_at:
            return f"account {number} is closed"
        if account.is_compliance:
            state = self.states[number]
            is_elsewhere = holder.state not in ("", state)
            return f"{number} is in {state}, not in {holder.state}" if is_elsewhere else None
        # Two registries give out the same general numbers.
        if number not in self.waiting and keyword(holder.name) != keyword(account.name):
            return (
                f"{number} is the account of {quoted(account.name)} here, not of "
                f"{quoted(holder.name)}; if they are the same, write that name in the file"
            )
        return None
