"""The whole file: what the review shows, and what the service then does."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import chain
from typing import NamedTuple

from accounts.models import Account, Person
from accounts.signing.documents import Document
from compliance.queries.claims import claims_on
from compliance.queries.uploaded_transfers.lines import Holder, Line, lines_of, with_serials
from compliance.queries.uploaded_transfers.outcomes import decide_lines
from compliance.queries.uploaded_transfers.repeats import note_repeats
from compliance.transfer_files import read_transfers
from hgats.errors import BadInput, Findings
from hgats.ledger.queries import balances
from hgats.program.digests import canonical, digest
from hgats.program.parameters import Program
from hgats.program.serials import MAX_RANGES, SerialRange, count, merge, subtract, take
from hgats.registry.clock import local_date
from hgats.tabular.files import File
from transfers import hooks
from transfers.documents import orders_document
from transfers.orders import Order, programs_in


class Balance(NamedTuple):
    program: Program
    account: Account
    vintage: int
    before: int
    change: int
    waiting: int
    """The part of the change that is not recorded at once."""

    @property
    def after(self) -> int:
        return self.before + self.change


@dataclass(frozen=True)
class Plan:
    lines: Sequence[Line]
    notes: Sequence[str]
    """On how the file was read."""

    @property
    def signed(self) -> list[Line]:
        return [line for line in self.lines if not line.is_prepared]

    @property
    def prepared(self) -> list[Line]:
        return [line for line in self.lines if line.is_prepared]

    @property
    def has_terms(self) -> bool:
        return any(line.terms for line in self.lines)

    @property
    def orders(self) -> list[Order]:
        return [line.order for line in self.lines]

    @property
    def accounts(self) -> dict[str, Account]:
        return {a.number: a for line in self.lines for a in (line.transferee, line.transferor)}

    @property
    def document(self) -> Document:
        return orders_document([line.order for line in self.signed], self.accounts)

    @property
    def digest(self) -> str:
        """Of all that the review says of the lines."""
        said = [[line.is_prepared, str(line.fate), line.warnings] for line in self.lines]
        return digest(canonical([orders_document(self.orders, self.accounts).digest, said]))


def plan_of(file: File, *, person: Person, usual: Program, now: datetime) -> Plan:
    """Raises `BadInput` with every line that can't be taken."""
    findings = Findings()
    wanted = read_transfers(file, usual, local_date(now), findings)
    if sum(len(each.serials) for each in wanted) > MAX_RANGES:
        raise file.refusal(f"names more ranges of serials than the limit of {MAX_RANGES:,}")
    named = list(lines_of(wanted, person, findings, now))
    note_repeats(named, now)
    repeats = {line.number: line.warnings[-1] for line in named if line.is_repeat}
    claims = {
        (program.id, number): each
        for program in programs_in(line.order for line in named)
        for number, each in claims_on(program, _givers(named, program), now=now).items()
    }
    lines = list(with_serials(named, claims, findings))
    if (ranges := sum(len(line.serials) for line in lines)) > MAX_RANGES:
        raise file.refusal(
            f"its allowances lie in {ranges:,} separate ranges of serials, and one submission "
            f"takes {MAX_RANGES:,}; send it in parts"
        )
    if lines:
        decide_lines(lines, claims, findings, now)
    try:
        findings.raise_faults()
    except BadInput as error:
        raise BadInput(
            replace(each, cause=f"{each.cause} {repeats.get(each.line or 0, '')}".strip())
            for each in error.faults
        ) from None
    return Plan(lines, [str(each) for each in findings.warnings])


def _givers(lines: Sequence[Line], program: Program) -> set[str]:
    return {line.transferor.number for line in lines if line.wanted.program.id == program.id}


def balances_after(plan: Plan) -> list[Balance]:
    change: Counter[tuple[int, str, int]] = Counter()
    waiting: Counter[tuple[int, str, int]] = Counter()
    for line in plan.lines:
        for serials in line.serials:
            for holder, sign in ((line.giver, -1), (line.taker, 1)):
                change[*holder, serials.vintage] += sign * serials.quantity
                waiting[*holder, serials.vintage] += sign * serials.quantity * line.waits
    accounts, found = plan.accounts, []
    for program in programs_in(plan.orders):
        held = balances(program, accounts.keys())
        for key in sorted(key for key in change if key[0] == program.id):
            _, number, vintage = key
            before = held[number].get(vintage, 0)
            found.append(
                Balance(program, accounts[number], vintage, before, change[key], waiting[key])
            )
    return found


def position_warnings(plan: Plan, now: datetime) -> Iterator[str]:
    """What each account's lines do to it together, less what others bring of the same vintage."""
    sent: dict[Holder, list[SerialRange]] = defaultdict(list)
    brought: dict[Holder, list[SerialRange]] = defaultdict(list)
    for line in plan.lines:
        sent[line.giver] += line.serials
        if not (line.is_prepared or line.fate.held_for):
            brought[line.taker] += line.serials
    for holder, line in {line.giver: line for line in plan.lines}.items():
        gone, come = merge(sent[holder]), merge(brought[holder])
        gone, come = subtract(gone, come), subtract(come, gone)
        for vintage in {each.vintage for each in come}:
            ours, theirs = ([s for s in some if s.vintage == vintage] for some in (gone, come))
            gone = subtract(gone, take(ours, count(theirs)))
            come = subtract(come, take(theirs, count(ours)))
        if gone:
            warnings = hooks.transfer_warnings(
                program=line.wanted.program,
                transferor=line.transferor,
                serials=gone,
                submitted_at=now,
                held_for=None,
                now=now,
            )
            others = " That leaves out the other vintages that this file brings it." * bool(come)
            yield from (each + others for each in chain(*warnings))
