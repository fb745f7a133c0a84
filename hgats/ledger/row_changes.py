"""What the journal says of the rows that decide outcomes, and where they differ from it."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from hashlib import sha256
from itertools import chain, groupby
from typing import Any

from django.apps import apps
from django.db.models import Exists, OuterRef, QuerySet

from hgats.errors import Refused
from hgats.ledger.models import Link, RowChange
from hgats.program.digests import canonical
from hgats.registry.models import Registry
from hgats.registry.rows import (
    Journalled,
    Touched,
    Values,
    defaults_of,
    in_chunks,
    values_by_key,
    values_in_chunks,
    values_of,
)
from hgats.registry.snapshots import snapshot
from hgats.registry.transactions import current_transaction, is_in_transaction

_LONGEST_VALUE_SHOWN = 80
_FINDINGS_IN_A_REFUSAL = 5


class ChangedByHand(Refused):
    pass


def journalled_models() -> list[type[Journalled]]:
    return [model for model in apps.get_models() if issubclass(model, Journalled)]


def rows_are_journalled() -> bool:
    """They are not in a registry of 0.1.0, until its upgrade has passed them."""
    own = RowChange.objects.filter(model=Registry._meta.label, change__startswith="[null")
    return own.exists() or not Link.objects.exists()


def changes_to(touched: Iterable[Touched]) -> Iterator[RowChange]:
    """What has become of the rows since they were first touched."""
    for model, before in _first_touches(touched).items():
        for keys in in_chunks(before):
            after = values_by_key(model, keys)
            for key in keys:
                if before[key] != after.get(key):
                    yield change_of(model, key, before[key], after.get(key))


def change_of(
    model: type[Journalled], key: Any, before: Values | None, after: Values | None
) -> RowChange:
    if before and after:
        changed = [name for name in after if before[name] != after[name]]
        before, after = ({name: each[name] for name in changed} for each in (before, after))
    return RowChange(model=model._meta.label, key=str(key), change=canonical([before, after]))


def hash_of_changes(changes: Iterable[RowChange]) -> str:
    total = sha256()
    for each in changes:
        total.update(canonical([each.model, each.key, each.change]).encode())
    return total.hexdigest()


def check_changes() -> Iterator[str]:
    """The changes are those that the chain has hashed."""
    changes = RowChange.objects.select_related("entry__link").order_by("entry", "pk")
    changes = changes.only("model", "key", "change", "entry__link__changes_hash")
    linked = changes.exclude(entry__link=None).iterator(500)
    for link, own in groupby(linked, key=lambda change: change.entry.link):
        if hash_of_changes(own) != link.changes_hash:
            yield f"journal entry {link.number}: its changes to rows do not match their hash"
    has_any = Exists(RowChange.objects.filter(entry=OuterRef("entry")))
    for link in Link.objects.filter(~has_any).exclude(changes_hash=None).iterator():
        yield f"journal entry {link.number}: its changes to rows are gone"


def check_table(model: type[Journalled]) -> Iterator[str]:
    yield from check_rows(model.every_row())
    yield from check_gone(model)


def check_gone(model: type[Journalled]) -> Iterator[str]:
    """The rows that were deleted, or made to look as if they decided nothing."""
    changes = RowChange.objects.filter(model=model._meta.label)
    keys = changes.order_by("key").values_list("key", flat=True).distinct().iterator()
    for some in in_chunks(map(model._meta.pk.to_python, keys)):
        deciding = model.objects.filter(model.deciding(), pk__in=some)
        if others := {*some} - {*deciding.values_list("pk", flat=True), *before_transaction(model)}:
            found = values_of(model.objects.filter(pk__in=others))
            for key, expected in as_journalled(model, sorted(others)).items():
                if expected:
                    yield from differences(model, key, found.get(key), expected)


def check_rows(rows: QuerySet[Any]) -> Iterator[str]:
    """It can't see a row that was deleted: `check_gone` does."""
    model = rows.model
    if model is Registry and not Link.objects.exists():
        return  # It enters the journal with the first entry.
    unwritten = before_transaction(model)
    for some in values_in_chunks(rows):
        expected = as_journalled(model, some)
        for key, found in some.items():
            yield from differences(model, key, unwritten.get(key, found), expected[key])


def require_as_journalled(
    *what: type[Journalled] | QuerySet[Any], also: Iterable[str] = ()
) -> None:
    """Refuse to act on tables, or on some of their rows, that were changed by hand.

    `also` gives the findings of another check, which sees the same state.
    """
    checks = (
        check_rows(each) if isinstance(each, QuerySet) else check_table(each) for each in what
    )
    with snapshot():
        findings = [*chain(*checks, also)][:_FINDINGS_IN_A_REFUSAL]
    if findings:
        lead = "Records that this depends on differ from the journal. Have the operator run"
        raise ChangedByHand("\n".join([f"{lead} `hgats verify`, and put them right.", *findings]))


def as_journalled(
    model: type[Journalled], keys: Iterable[Any], as_entered: Mapping[Any, Values | None] = {}
) -> dict[Any, Values | None]:
    """Each row after all its changes, from nothing or from what its own entry tells.

    A change counts only if it starts from what the journal has. So the registry's own later
    write does not make good an edit by hand.
    """
    rows: dict[Any, Values | None] = dict.fromkeys(keys)
    by_text = {str(key): key for key in rows}
    changes = RowChange.objects.filter(model=model._meta.label, key__in=by_text)
    in_order = changes.exclude(entry__link=None).order_by("entry__link__number", "pk")
    for text, change in in_order.values_list("key", "change"):
        key, (before, after) = by_text[text], json.loads(change)
        if after is None:
            rows[key] = None
        elif before is None:
            rows[key] = rows[key] or defaults_of(model) | after
        elif row := rows[key] or as_entered.get(key):
            rows[key] = row | {n: new for n, new in after.items() if row.get(n) == before[n]}
    return {key: row or as_entered.get(key) for key, row in rows.items()}


def differences(
    model: type[Journalled], key: Any, found: Values | None, expected: Values | None
) -> Iterator[str]:
    if found == expected:
        return
    row = f"{model._meta.db_table} row {key}"
    if expected is None:
        yield f"{row}: not in the journal"
    elif found is None:
        yield f"{row}: gone, but the journal has it"
    else:
        for name, value in found.items():
            if name in expected and value != expected[name]:
                if name in model.confidential:
                    yield f"{row}: {name} differs from the journal"
                else:
                    yield f"{row}: {name} is {_contrast(value, expected[name])}"


def _contrast(found: Any, expected: Any) -> str:
    """Of a long text, such as the program, only the part where the two begin to differ."""
    texts, start = (canonical(found), canonical(expected)), 0
    if max(map(len, texts)) > _LONGEST_VALUE_SHOWN:
        same = next((n for n, (a, b) in enumerate(zip(*texts, strict=False)) if a != b), 0)
        start = max(same - _LONGEST_VALUE_SHOWN // 2, 0)
    end = start + _LONGEST_VALUE_SHOWN
    shown = ("…" * bool(start) + text[start:end] + "…" * (len(text) > end) for text in texts)
    return "{}, but the journal has {}".format(*shown)


def before_transaction(model: type[Journalled]) -> dict[Any, Values | None]:
    """The rows that the open transaction has touched, as they were before."""
    steps = current_transaction().last_steps if is_in_transaction() else []
    return _first_touches(item for _, item in steps if isinstance(item, Touched))[model]


def _first_touches(touched: Iterable[Touched]) -> dict[type[Journalled], dict[Any, Values | None]]:
    first: dict[type[Journalled], dict[Any, Values | None]] = defaultdict(dict)
    for model, key, before in touched:
        first[model].setdefault(key, before)
    return first
