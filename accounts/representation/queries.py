"""Reads of certificates, and of what confirming one would change."""

from collections import defaultdict

from django.db.models import Q, QuerySet

from accounts.models import Account, Certificate, Participation, Person, Representation, Unit
from accounts.particulars import (
    Change,
    Interest,
    Lines,
    NamedPart,
    NamedUnit,
    changes_between,
    interest_lines,
)
from accounts.representation.mismatches import namesakes_in
from accounts.rights import Right, accounts_with
from hgats.program.digests import canonical, digest
from hgats.registry.state import programs


def certificates_for(person: Person) -> QuerySet[Certificate]:
    """Those that name the person, and those of the accounts that they may read."""
    if person.is_administrator:
        return Certificate.objects.all()
    readable = accounts_with(person, Right.READ).values("number")
    return Certificate.objects.filter(
        Q(representative=person) | Q(alternate=person) | Q(number__in=readable)
    )


def open_certificates() -> QuerySet[Certificate]:
    return Certificate.objects.filter(status__in=Certificate.OPEN)


def certificate_in_force(number: str) -> Certificate | None:
    """An account that was opened by a history has none."""
    return Certificate.objects.filter(number=number, status=Certificate.Status.CONFIRMED).first()


def rivals_of(certificate: Certificate) -> QuerySet[Certificate]:
    """The other undecided ones for the same account."""
    others = open_certificates().exclude(pk=certificate.pk).exclude(number="")
    return others.filter(number=certificate.number).order_by("received_at", "pk")


def interests_in(account: Account) -> tuple[Interest, ...]:
    latest = account.ownerships.order_by("pk").last()
    return latest.interests if latest else ()


def units_of(account: Account) -> list[NamedUnit]:
    parts = defaultdict(list)
    if len(programs()) > 1:
        rows = Participation.all_programs.filter(unit__source__account=account)
        for row in rows.order_by("program_id"):
            named = NamedPart(
                program=row.program.code, first_day=row.first_day, last_day=row.last_day
            )
            parts[row.unit_id].append(named)
    return [
        NamedUnit(
            unit_id=unit.identifier,
            commenced_operation=unit.commenced_operation,
            commenced_commercial_operation=unit.commenced_commercial_operation,
            programs=tuple(parts[unit.pk]),
        )
        for unit in Unit.objects.filter(source__account=account)
    ]


def seated_in(account: Account) -> dict[str, Person]:
    terms = account.representations.filter(ended_at=None).select_related("person")
    return {term.role: term.person for term in terms}


def changes_by(certificate: Certificate) -> list[Change]:
    """What would differ from today. Not for its filer, since it has the others' addresses."""
    account = Account.objects.filter(pk=certificate.number).first()
    if account is None:
        return []
    stated, units = certificate.particulars, units_of(account)
    known = {unit.unit_id: unit for unit in units}
    merged = [unit.over(known.get(unit.unit_id, unit)) for unit in stated.units]
    after = stated.model_copy(update={"units": merged}).lines()
    before = _present_lines(account)
    for unit in units:
        before[f"Unit {unit.unit_id}"] = unit.lines()
        after.setdefault(f"Unit {unit.unit_id}", unit.lines())
    fixed = ("Facility ID", "State", "Account number")
    return [change for change in changes_between(before, after) if change.label not in fixed]


def basis_of(certificate: Certificate) -> str:
    """Changes whenever what the Administrator is shown changes."""
    rivals = list(rivals_of(certificate).values_list("pk", "status"))
    alike = [each.number for each in namesakes_in(certificate.particulars)]
    return digest(canonical([changes_by(certificate), rivals, alike]))


def _present_lines(account: Account) -> Lines:
    in_force = certificate_in_force(account.number)
    stated = in_force.particulars.model_copy(update={"interests": ()}).lines() if in_force else {}
    seated = seated_in(account)
    for role in Representation.Role:
        person = seated.get(role.value)
        if person is None:
            stated[role.label] = ["None"]
        elif person.email not in stated.get(role.label, []):
            stated[role.label] = [person.name, person.email]
    stated["Plant" if account.is_compliance else "Account name"] = [account.name]
    return stated | interest_lines(interests_in(account), is_source=account.is_compliance)
