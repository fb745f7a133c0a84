"""What the acts state of who may do what."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from accounts.models import (
    AccountPermission,
    Delegation,
    Person,
    Recovery,
    Representation,
    SubmissionFlag,
    Token,
)
from accounts.rights import Right
from allowance_tracking.upgrading.comparing import Comparison, acts
from hgats.registry.state import state_names

_SEATING = ("certify_source", "open_general_account", "change_general_account")


class _Addresses:
    """The acts name people by the address that they had then."""

    def __init__(self) -> None:
        asked = Recovery.objects.filter(kind=Recovery.Kind.ADDRESS).order_by("-decided_at")
        granted = asked.filter(status=Recovery.Status.GRANTED)
        self._moves = list(granted.values_list("old_email", "decided_at", "person__email"))
        # A disowned change may have been granted, and perhaps undone.
        in_use = Person.objects.values("email")
        self._given_up = {
            address: present
            for name in ("old_email", "new_email")
            for address, present in asked.filter(status=Recovery.Status.DISOWNED)
            .exclude(**{f"{name}__in": in_use})
            .values_list(name, "person__email")
        }

    def today(self, address: str, at: datetime) -> str:
        address = address.lower()
        later = [now for old, moved, now in self._moves if old == address and at <= (moved or at)]
        return later[-1] if later else self._given_up.get(address, address)


def comparisons() -> Iterator[Comparison]:
    addresses = _Addresses()
    yield from _rights(addresses)
    yield from _offices(addresses)
    yield from _tokens(addresses)
    yield Comparison(
        SubmissionFlag.objects.filter(kind=SubmissionFlag.Kind.REPUDIATED),
        ["submission"],
        ([entry.submission_id] for entry in acts("submission_disowned")),
    )


def _rights(addresses: _Addresses) -> Iterator[Comparison]:
    seats, agents = {}, {}
    for entry in acts(*_SEATING):
        named = {role: entry.private.get(role) for role in Representation.Role.values}
        seats[entry.account_id] = {
            role: addresses.today(each["email"], entry.at) for role, each in named.items() if each
        }
    for entry in acts("delegation", "delegation_ended"):
        place = entry.account_id, addresses.today(entry.private["agent"], entry.at)
        agents[place] = entry.details["right"]
        if entry.kind == "delegation_ended":
            del agents[place]
    seated = [(account, *seat) for account, own in seats.items() for seat in own.items()]
    yield Comparison(
        Representation.objects.filter(ended_at=None), ["account", "role", "person__email"], seated
    )
    yield Comparison(
        Delegation.objects.filter(ended_at=None),
        ["account", "agent__email", "extent"],
        ((*place, extent) for place, extent in agents.items()),
    )
    highest = agents | {(account, email): Right.REPRESENT for account, _, email in seated}
    rights = [right.value for right in Right]
    yield Comparison(
        AccountPermission.objects.all(),
        ["content_object", "user__email", "permission__codename"],
        (
            (*place, each)
            for place, top in highest.items()
            for each in rights[: rights.index(top) + 1]
        ),
    )


def _offices(addresses: _Addresses) -> Iterator[Comparison]:
    titles = {}
    for entry in acts("appointment", "office_ended"):
        email = addresses.today(entry.private["email"], entry.at)
        titles[email] = entry.private["note"] if entry.kind == "appointment" else ""
    offices = {
        email: "administrator" if title == "Administrator" else "authority"
        for email, title in titles.items()
        if title
    }
    yield Comparison(Person.objects.exclude(office=""), ["email", "office"], offices.items())
    # A State that has been renamed since can't be told from its title.
    codes = {f"Permitting authority of {name}": state for state, name in state_names().items()}
    states = {email: codes[title] for email, title in titles.items() if title in codes}
    yield Comparison(Person.objects.filter(email__in=states), ["email", "state"], states.items())
    bars: dict[str, set[str]] = defaultdict(set)
    lifts = {"person_reinstated": "person_suspended", "credentials_renewed": "person_locked"}
    for entry in acts(*lifts, *lifts.values()):
        own = bars[addresses.today(entry.private["email"], entry.at)]
        if entry.kind in lifts:
            own.discard(lifts[entry.kind])
        else:
            own.add(entry.kind)
    shut_out = ([email] for email, own in bars.items() if own)
    yield Comparison(Person.objects.filter(is_active=False), ["email"], shut_out)


def _tokens(addresses: _Addresses) -> Iterator[Comparison]:
    tokens = {}
    for entry in acts("token_made", "token_revoked"):
        said = entry.private
        tokens[said["token"]] = (
            addresses.today(said["email"], entry.at),
            said["extent"],
            said["accounts"],
            datetime.fromisoformat(said["expires_at"]),
            entry.at if entry.kind == "token_revoked" else None,
        )
    columns = ["person__email", "extent", "accounts", "expires_at", "revoked_at"]
    yield Comparison(Token.objects.all(), columns, tokens.values())
