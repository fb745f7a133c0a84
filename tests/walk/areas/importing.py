from accounts.rights import OPERATOR
from allowance_tracking.importing.models import Import
from allowance_tracking.importing.report import Choices
from allowance_tracking.importing.services.uploads import start_import
from hgats.jobs.runner import run_job
from hgats.tabular.files import File
from tests import world
from tests.walk.scene import ADMINISTRATOR, FORMULA, SCRIPT, TODAY, Route


def of(name):
    return lambda scene: [scene.imports[name].pk]


def of_file(scene):
    return [*of("tried")(scene), scene.imports["tried"].files.get().pk]


ROUTES = [
    Route("imports", ADMINISTRATOR),
    Route("import", ADMINISTRATOR, of("tried")),
    Route("import", ADMINISTRATOR, of("faulty"), query="?faulty"),
    Route("import_reconciliation", ADMINISTRATOR, of("tried")),
    Route("import_file", ADMINISTRATOR, of_file),
    Route("try_import_again", ADMINISTRATOR, of("faulty"), is_post_only=True),
    Route("discard_import", ADMINISTRATOR, of("faulty")),
]


def tried(program, *rows):
    header = "accountNumber,accountName,vintageYear,startBlock,endBlock"
    file = File(SCRIPT, "\n".join([header, *rows]).encode())
    choices, now = Choices(program=program.code), world.eastern(TODAY)
    upload = start_import(actor=OPERATOR, files=[file], choices=choices, now=now)
    run_job(upload.job_id)
    return Import.objects.get(pk=upload.pk)


def populate(scene):
    """Only dry runs, so the scene's books stay as they are."""
    rows = [f"9999000007{n:02},{FORMULA},2030,{n},{n}" for n in range(1, scene.round + 1)]
    scene.imports = {
        "tried": tried(scene.program, *rows, f"000000000012,{SCRIPT},2030,100,101"),
        "faulty": tried(scene.program, f"{SCRIPT},{FORMULA},2030,1,1"),
    }
    assert [each.status for each in scene.imports.values()] == ["tried", "faulty"]
