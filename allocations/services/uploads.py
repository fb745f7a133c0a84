"""Taking a State's files, and reading them into drafts. Nothing is recorded by an upload."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from datetime import datetime
from functools import partial

from accounts.rights import Actor, person_of, require_administrator, require_authority
from allocations.models import Draft, Pool, Upload, UploadedFile
from allocations.models.uploads import WHOLE_YEARS
from allocations.queries.dates import administrators_pools, pools_of, states_submit
from allocations.queries.drafts import UNIT_DATA
from allocations.services.drafts import (
    apply_formula,
    check_years,
    lock_state,
)
from allocations.services.tables import MakeDrafts, as_json, check_size, draft_of, read_tables
from hgats.allocation_files.coal_ranks import CoalRanks, CoalRanksNeeded, parse_coal_rank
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
from hgats.progress import Progress
from hgats.registry.naming import titled
from hgats.registry.state import program_text
from hgats.registry.transactions import atomic
from hgats.tabular.files import File
from hgats.wording import counted


class NothingAsked(Refused):
    pass


def kinds_of_upload(program: Program, *, is_administrators: bool) -> list[Upload.Kind]:
    pools = administrators_pools(program) if is_administrators else pools_of(program)
    has_formula = not is_administrators and states_submit(program, Pool.MAIN)
    return [
        kind for kind in Upload.Kind if kind.value in pools or (kind == "units" and has_formula)
    ]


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
    """Keep the files, and ask for the job that makes a draft of each year from them.

    Where the program allocates by table the Administrator may too, and with no `state` for all
    that the file names.
    """
    person = person_of(actor)
    is_administrators = bool(person and person.is_administrator and administrators_pools(program))
    if is_administrators or not state:
        require_administrator(actor)
    else:
        require_authority(actor, state)
    if kind not in kinds_of_upload(program, is_administrators=is_administrators or not state):
        raise BadInput([Fault(f"The {program.name} takes no such upload.", column="kind")])
    check_years(program, state, years)
    most = MAX_FILES if kind == Upload.Kind.UNITS else 1
    if not 0 < len(files) <= most:
        cause = f"Choose up to {most} files." if most > 1 else "Finished allocations are one file."
        raise BadInput([Fault(cause, column="file")])
    upload = Upload.objects.create(
        program_id=program.id,
        is_administrators=is_administrators or not state,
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
        store_file(kept, "content", file.saved, folder="allocations")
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
    read = _read_unit_data if upload.kind == Upload.Kind.UNITS else read_tables
    try:
        steps = read(upload, _files(upload), now)
    except CoalRanksNeeded as error:
        upload.status = Upload.Status.ASKING
        upload.questions = [asdict(question) for question in error.questions]
    except (BadInput, Refused) as error:
        faults = error.faults if isinstance(error, BadInput) else [Fault(str(error))]
        upload.status, upload.faults = Upload.Status.FAULTY, as_json(faults)
    with atomic():
        lock_state(upload.state)
        if Upload.objects.filter(pk=upload.pk, status=Upload.Status.READING).exists():
            upload.save()
            for done, (year, make_drafts) in enumerate(steps, 1):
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
    title = f"Work out {state_name(upload.state)}'s drafts from its upload"
    if upload.is_administrators:
        title = "Read the Administrator's table of allocations"
    upload.job = enqueue(
        work=Work("allocations.read_upload", {"upload": upload.pk}),
        by=person_of(actor),
        title=titled(upload.program, title),
        now=now,
    )
    upload.save()


def _coal_ranks(upload: Upload) -> CoalRanks:
    return {UnitKey(*unit): parse_coal_rank(answer) for *unit, answer in upload.coal_ranks}


def _read_unit_data(
    upload: Upload, files: list[File], now: datetime
) -> list[tuple[int, MakeDrafts]]:
    data = read_units(upload.rule, files, upload.state)
    check_size(len(data.by_unit))
    ranks = _coal_ranks(upload)
    upload.warnings = as_json(data.warnings)
    upload.left_out = [str(each) for each in (*data.left_out, *data.excluded(ranks))]
    if others := [state for state in data.facilities.values() if state != upload.state]:
        plants, states = counted(len(others), "plant"), ", ".join(sorted(set(others)))
        upload.left_out.insert(0, f"the rows of {plants} in other States: {states}")
    # What the last year's baselines need includes what the earlier years' do.
    units = _units(upload, data, upload.last_year)
    upload.units = UNIT_DATA.dump_json(units).decode()
    drafts = [draft_of(upload, year, Pool.MAIN, Draft.Method.FORMULA, now) for year in upload.years]
    return [(draft.year, partial(apply_formula, draft)) for draft in drafts]
