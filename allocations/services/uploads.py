"""Taking a State's files, and reading them into drafts. Nothing is recorded by an upload."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from datetime import datetime
from functools import partial

from accounts.rights import Actor, person_of, require_authority
from allocations.models import Draft, Pool, Upload, UploadedFile
from allocations.models.uploads import WHOLE_YEARS
from allocations.queries.drafts import UNIT_DATA
from allocations.queries.wording import titled
from allocations.services.drafts import (
    Worked,
    apply_formula,
    check_years,
    keep_with_lines,
    lock_state,
)
from hgats.allocation_files.coal_ranks import CoalRanks, CoalRanksNeeded, parse_coal_rank
from hgats.allocation_files.finished import FinishedAllocations, read_finished
from hgats.allocation_files.gaps import GIVE_WHOLE_YEARS
from hgats.allocation_files.units import MAX_FILES, UnitData, read_units
from hgats.errors import BadInput, Fault, Refused
from hgats.files import store_file, stored_content
from hgats.jobs.declarations import Work
from hgats.jobs.services import enqueue
from hgats.pages.formats import state_name
from hgats.program.baselines import Unit
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program
from hgats.program.steps import Step
from hgats.progress import Progress
from hgats.registry.state import program_text
from hgats.registry.transactions import atomic
from hgats.tabular.files import File
from hgats.wording import counted

MOST_UNITS = 2_000

MakeDrafts = Callable[[], None]


class NothingAsked(Refused):
    pass


@atomic()
def upload_files(
    *,
    actor: Actor,
    program: Program,
    state: str,
    kind: Upload.Kind = Upload.Kind.UNITS,
    years: range,
    files: Sequence[File],
    baseline_years: range | None = None,
    whole_years: bool = False,
    now: datetime,
) -> Upload:
    """Keep the files, and ask for the job that makes a draft of each year from them."""
    require_authority(actor, state)
    check_years(program, state, years)
    most = MAX_FILES if kind == Upload.Kind.UNITS else 1
    if not 0 < len(files) <= most:
        cause = f"Choose up to {most} files." if most > 1 else "Finished allocations are one file."
        raise BadInput([Fault(cause, column="file")])
    upload = Upload.objects.create(
        program_id=program.id,
        state=state,
        kind=kind,
        first_year=years[0],
        last_year=years[-1],
        uploaded_at=now,
        whole_years=whole_years and kind == Upload.Kind.UNITS,
        program_text=program_text(program),
        first_baseline_year=baseline_years[0] if baseline_years else None,
        last_baseline_year=baseline_years[-1] if baseline_years else None,
    )
    for file in files:
        kept = UploadedFile(upload=upload, name=file.name)
        store_file(kept, "content", file.content, folder="allocations")
        kept.save()
    _read_later(upload, actor, now)
    return upload


@atomic()
def answer_coal_ranks(
    *, actor: Actor, upload: Upload, answers: Mapping[UnitKey, str], now: datetime
) -> None:
    """The files are read again with these answers, and what is still open is asked again."""
    require_authority(actor, upload.state)
    lock_state(upload.state)
    upload.refresh_from_db()
    if upload.status != Upload.Status.ASKING:
        raise NothingAsked("This upload has no open question.")
    upload.coal_ranks += [[*unit, answer] for unit, answer in answers.items()]
    _coal_ranks(upload)
    _read_later(upload, actor, now)


def read_upload(*, upload: Upload, progress: Progress, now: datetime) -> None:
    """The files are read outside any transaction. Then all the drafts are kept, or none."""
    if upload.status != Upload.Status.READING:
        return
    progress(0, len(upload.years) + 1, "Reading the files")
    upload.status, upload.questions, steps = Upload.Status.READ, [], []
    read = _read_unit_data if upload.kind == Upload.Kind.UNITS else _read_finished
    try:
        steps = read(upload, _files(upload), now)
    except CoalRanksNeeded as error:
        upload.status = Upload.Status.ASKING
        upload.questions = [asdict(question) for question in error.questions]
    except (BadInput, Refused) as error:
        faults = error.faults if isinstance(error, BadInput) else [Fault(str(error))]
        upload.status, upload.faults = Upload.Status.FAULTY, _as_json(faults)
    with atomic():
        lock_state(upload.state)
        if Upload.objects.filter(pk=upload.pk, status=Upload.Status.READING).exists():
            upload.save()
            for done, (year, make_drafts) in enumerate(zip(upload.years, steps, strict=False), 1):
                progress(done, len(steps) + 1, f"Working out {year}")
                make_drafts()


def check_data_for(*, upload: Upload, year: int) -> None:
    """A gap that changed no share in the upload's own years may change one in a later year."""
    if year > upload.last_year:
        _units(upload, read_units(upload.rule, _files(upload), upload.state), year)


def _files(upload: Upload) -> list[File]:
    return [File(file.name, stored_content(file)) for file in upload.files.all()]


def _units(upload: Upload, data: UnitData, year: int) -> list[Unit]:
    ranks, box = _coal_ranks(upload), f"upload it with “{WHOLE_YEARS}” ticked"
    try:
        return data.units(year=year, coal_ranks=ranks, whole_years=upload.whole_years)
    except CoalRanksNeeded:
        raise
    except BadInput as error:
        faults = (replace(f, cause=f.cause.replace(GIVE_WHOLE_YEARS, box)) for f in error.faults)
        raise BadInput(faults) from None


def _read_later(upload: Upload, actor: Actor, now: datetime) -> None:
    upload.status = Upload.Status.READING
    upload.job = enqueue(
        work=Work("allocations.read_upload", {"upload": upload.pk}),
        by=person_of(actor),
        title=titled(
            upload.program, f"Work out {state_name(upload.state)}'s drafts from its upload"
        ),
        now=now,
    )
    upload.save()


def _coal_ranks(upload: Upload) -> CoalRanks:
    return {UnitKey(*unit): parse_coal_rank(answer) for *unit, answer in upload.coal_ranks}


def _as_json(faults: Iterable[Fault]) -> list[dict[str, object]]:
    return [asdict(fault) for fault in dict.fromkeys(faults)]


def _check_size(units: int) -> None:
    if units > MOST_UNITS:
        raise BadInput(f"The State has {units:,} units here, and the limit is {MOST_UNITS:,}.")


def _draft(upload: Upload, year: int, pool: Pool, method: Draft.Method, now: datetime) -> Draft:
    return Draft(
        program_id=upload.program_id,
        state=upload.state,
        year=year,
        pool=pool,
        method=method,
        upload=upload,
        created_at=now,
    )


def _read_unit_data(upload: Upload, files: list[File], now: datetime) -> list[MakeDrafts]:
    data = read_units(upload.rule, files, upload.state)
    _check_size(len(data.by_unit))
    ranks = _coal_ranks(upload)
    upload.warnings = _as_json(data.warnings)
    upload.left_out = [str(each) for each in (*data.left_out, *data.excluded(ranks))]
    if others := [state for state in data.facilities.values() if state != upload.state]:
        plants, states = counted(len(others), "plant"), ", ".join(sorted(set(others)))
        upload.left_out.insert(0, f"the rows of {plants} in other States: {states}")
    # What the last year's baselines need includes what the earlier years' do.
    units = _units(upload, data, upload.last_year)
    upload.units = UNIT_DATA.dump_json(units).decode()
    drafts = [_draft(upload, year, Pool.MAIN, Draft.Method.FORMULA, now) for year in upload.years]
    return [partial(apply_formula, draft) for draft in drafts]


def _read_finished(upload: Upload, files: list[File], now: datetime) -> list[MakeDrafts]:
    program = upload.rule
    years = {year: read_finished(program, files[0], upload.state, year) for year in upload.years}
    _check_size(max(len(finished.allowances) for finished in years.values()))
    upload.warnings = _as_json(each for finished in years.values() for each in finished.warnings)
    return [partial(_keep_finished, upload, *each, files[0].name, now) for each in years.items()]


def _keep_finished(
    upload: Upload, year: int, finished: FinishedAllocations, file_name: str, now: datetime
) -> None:
    """A file that marks a part as set-aside yields a draft of each pool."""
    budget = upload.rule.budget(upload.state, year)
    section = upload.program.cite("state_methods")
    pools = {Pool.MAIN: finished.main, Pool.SET_ASIDE: finished.set_aside}
    if upload.kind == Upload.Kind.SET_ASIDE:
        pools = {Pool.SET_ASIDE: finished.set_aside or finished.allowances}
    for pool, allowances in pools.items():
        if not allowances:
            continue
        draft, total = _draft(upload, year, pool, Draft.Method.OWN, now), sum(allowances.values())
        if pool == Pool.MAIN:
            draft.set_aside_size = budget - total
        text = f"The State allocates {total:,} of its budget of {budget:,} by its own method."
        given = f"The State's file {file_name} gives the unit"
        units = [
            Worked(unit, n, [Step("Allowances", f"{given} {n:,}.", section)])
            for unit, n in allowances.items()
        ]
        keep_with_lines(draft, [Step("Method", text, section)], units, finished.facility_names)
