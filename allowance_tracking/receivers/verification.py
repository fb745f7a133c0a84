"""The checks that span the apps, and the Administrator's duty when one fails."""

from collections.abc import Iterator
from datetime import datetime

from django.apps import apps
from django.db.models import FileField, Model
from django.urls import reverse

from accounts.hooks import duties
from accounts.models import Person
from accounts.overview import Duty
from allowance_tracking.models import Verification
from allowance_tracking.operating.files import stored_hash, using_the_store
from allowance_tracking.operating.verification import last_verification
from ledger.hooks import discrepancies
from ledger.models import Link
from ledger.queries import CHUNK
from registry import clock


def file_fields() -> Iterator[tuple[type[Model], str, str | None]]:
    """Every model's file, and the field that has its SHA-256, if it has one."""
    for model in apps.get_models():
        names = {field.name for field in model._meta.local_fields}
        for field in model._meta.local_fields:
            if isinstance(field, FileField):
                usual = (f"{field.name}_hash", f"{field.name}_sha256", "sha256", "hash")
                yield model, field.name, next((each for each in usual if each in names), None)


@discrepancies.connect
def altered_files() -> Iterator[str]:
    for model, field, hash_field in file_fields():
        rows = model._base_manager.filter(**{f"{field}__gt": ""}).order_by("pk")
        for pk, name, kept in rows.values_list("pk", field, hash_field or "pk").iterator(CHUNK):
            place = f"{model._meta.verbose_name} {pk}: its file {name}"
            with using_the_store():
                found = stored_hash(name)
            if found is None:
                yield f"{place} is lost"
            elif hash_field and found != kept:
                yield f"{place} does not match its hash"


@discrepancies.connect
def rewritten_journal() -> Iterator[str]:
    """A journal that was cut short, or hashed anew from some entry on, is sound by itself."""
    last = Verification.objects.filter(is_sound=True, entries__gt=0).order_by("-pk").first()
    if last and not Link.objects.filter(number=last.entries, hash=last.head).exists():
        yield (
            f"journal entry {last.entries}: it had the hash {last.head} on "
            f"{clock.local_date(last.ran_at)}, and is now gone or different"
        )


@duties.connect
def failed_verification(*, person: Person, now: datetime) -> Iterator[Duty]:
    last = last_verification() if person.is_administrator else None
    if last and (last.findings or last.missing_guards):
        why = "the books do not verify" if last.findings else "the database has lost a guard"
        yield Duty(
            title=f"Find out why {why}",
            url=reverse("verification"),
            due=clock.local_date(last.ran_at),
        )
