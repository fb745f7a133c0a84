"""Finding an account from what a person typed, and those that could be taken for it."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable

from django.db.models import Q

from accounts.likeness import skeleton
from accounts.models import Account
from hgats.pages.formats import state_name
from hgats.program.identifiers import compliance_account_number
from hgats.wording import listed

MOST_MATCHES = 20
MOST_NAMED = 3
_NUMBER_AT_THE_END = re.compile(r"(?:^|\()(\w{12})\)?$")
_WITHOUT_ZEROS = re.compile(r"[0-9]{1,5}(FACLTY|ASSURE)")
_IN_THOUSANDS = re.compile(r"999([, ]?[0-9]{3}){3}(\.0+)?")


def number_in(text: str) -> str:
    """Of "Name (number)", or of a number alone, even as a spreadsheet shows it. It may be empty."""
    text = text.strip().upper()
    if _WITHOUT_ZEROS.fullmatch(text):
        return text.zfill(12)
    if _IN_THOUSANDS.fullmatch(text):
        return re.sub("[, ]", "", text.partition(".")[0])
    return found[1] if (found := _NUMBER_AT_THE_END.search(text)) else ""


def find_accounts(text: str) -> list[Account]:
    """The account with that number, or else the open ones that match."""
    accounts = Account.objects.select_related("source")
    if (number := number_in(text)) and (exact := list(accounts.filter(pk=number))):
        return exact
    for word in text.split()[:8]:
        accounts = accounts.filter(Q(name__icontains=word) | Q(number__icontains=word))
    return list(accounts.filter(closed_at=None).order_by("name", "pk")[: MOST_MATCHES + 1])


class Directory:
    """Every account, read once."""

    def __init__(self) -> None:
        self.accounts = {each.number: each for each in Account.objects.select_related("source")}
        self._alike: dict[str, list[Account]] = defaultdict(list)
        for account in self.accounts.values():
            if not account.closed_at:
                self._alike[skeleton(account.name)].append(account)

    def named(self, text: str) -> list[Account]:
        """By its number, its facility ID or its whole name. Several, if that name is not clear."""
        text = text.strip()
        if exact := self.accounts.get(number_in(text)):
            return [exact]
        found = self.alike(text)
        if re.fullmatch("[0-9]{1,6}", text):
            plant = self.accounts.get(compliance_account_number(int(text)))
            found += [plant] if plant and plant not in found else []
        return found

    def alike(self, name: str, but: str = "") -> list[Account]:
        """The open ones whose names could be taken for this one, but for that number."""
        return [each for each in self._alike.get(skeleton(name), ()) if each.number != but]


def namesakes(name: str, but: str = "") -> list[Account]:
    """As `Directory.alike`, for one name."""
    others, wanted = Account.objects.filter(closed_at=None).exclude(pk=but), skeleton(name)
    found = [pk for pk, other in others.values_list("pk", "name") if skeleton(other) == wanted]
    return list(others.filter(pk__in=found).select_related("source"))


def described(account: Account) -> str:
    kind = (
        f"a plant in {state_name(account.source.state)}"
        if account.is_compliance
        else f"{'a' if account.is_general else 'an'} {account.kind} account"
    )
    return f"{account}, {kind}"


def some_of(accounts: Iterable[object]) -> str:
    names = [str(each) for each in accounts]
    others = len(names) - MOST_NAMED
    return listed(names[:MOST_NAMED] + [f"{others:,} more"] * (others > 0))


def namesakes_among(numbers: Collection[str]) -> list[str]:
    """The warnings for these accounts."""
    directory = Directory()
    return [
        warning
        for number, account in directory.accounts.items()
        if number in numbers
        for warning in namesake_warnings(account, directory.alike(account.name, number))
    ]


def namesake_warnings(account: Account, others: list[Account]) -> list[str]:
    """For whoever is about to send it allowances."""
    if not others:
        return []
    return [f"{described(account)}, could be taken for {some_of(others)}. Check the number."]
