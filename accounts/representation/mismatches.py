"""What in a filing does not agree with the registry, for its filer and the Administrator."""

from collections.abc import Iterator

from accounts.likeness import skeleton
from accounts.models import Account, Person
from accounts.particulars import Particulars
from accounts.people.queries.addresses import mismatch
from accounts.queries.finding import namesakes, some_of


def namesakes_in(particulars: Particulars) -> list[Account]:
    """None if the account has that name already."""
    present = Account.objects.filter(pk=particulars.number or "").first()
    if present and skeleton(present.name) == skeleton(particulars.name):
        return []
    return namesakes(particulars.name)


def mismatches_in(particulars: Particulars, reader: Person) -> Iterator[str]:
    if others := namesakes_in(particulars):
        yield (
            f"The name {particulars.name} could be taken for {some_of(others)}. Allowances that "
            "are meant for one may then be sent to the other."
        )
    for named in filter(None, [particulars.representative, particulars.alternate]):
        if found := mismatch(reader, named.name, named.email):
            yield found.words
