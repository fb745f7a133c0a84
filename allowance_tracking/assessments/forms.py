from typing import Any

from django import forms

from accounts.models import Source
from allowance_tracking.assessments.models import Assessment
from allowance_tracking.assessments.queries import quarters_with_readings, revision_in_force
from allowance_tracking.assessments.subjects import ROLES, SUBJECTS
from allowance_tracking.certification.queries.plans import plan_of
from hgats.files import stored_content
from hgats.pages.fields import KeepingForm, UploadField
from hgats.program.obligations import spans
from hgats.registry import clock
from hgats.tabular.files import File


class FilesForm(KeepingForm):
    """A subject's files. It asks for a plan and for hours only where the registry has none.

    It starts from the files and the choice of the `last` assessment.
    """

    def __init__(
        self, *, source: Source, subject: str, last: Assessment | None = None, **options: Any
    ) -> None:
        from allowance_tracking.assessments.guides import guides_for  # Polars is slow to load

        super().__init__(**options)
        self._guides = guides_for(subject, source.pk)
        self._earlier = {file.role: file for file in last.files.all()} if last else {}
        about, revision = SUBJECTS[subject], revision_in_force(source, clock.now())
        if revision and getattr(plan_of(revision), about.table):
            hint = f"Leave it out to use revision {revision.number} of the source’s plan."
            self._add("plan", required=False, hint=f"TOML. {hint}")
        else:
            hint = f"TOML, with [[{about.table}]]. The source has no plan in force that has one."
            self._add("plan", required=True, hint=hint)
        if subject == "da" and (quarters := quarters_with_readings(source)):
            self.fields["from_quarters"] = forms.BooleanField(
                label="Use the hours already uploaded",
                help_text=f"{spans([each.period for each in quarters])}, with their trap results "
                "and the registry’s tests. Then give no hourly readings, tests or traps below. "
                "Without it, hourly readings are needed.",
                initial=last.from_quarters if last else True,
                required=False,
            )
        needs_hours = subject == "da" and "from_quarters" not in self.fields
        for role in about.files:
            self._add(role, required=role in about.required or (role == "hourly" and needs_hours))

    def _add(self, role: str, *, required: bool, hint: str = "") -> None:
        label, usual, limits = ROLES[role]
        field = UploadField(
            label=label,
            help_text=hint or usual,
            max_bytes=limits.file_bytes,
            required=required,
            guides=[self._guides[role]],
        )
        self.add_upload(role, field, self._earlier[role].name if role in self._earlier else "")

    def uploads(self) -> dict[str, File]:
        found = {}
        for role in filter(ROLES.__contains__, self.fields):
            if file := self.cleaned_data[role]:
                found[role] = File.from_stream(file.name, file, ROLES[role].limits)
            elif (kept := self._earlier.get(role)) and self.keeps(role):
                found[role] = File(kept.name, stored_content(kept), ROLES[role].limits)
        return found
