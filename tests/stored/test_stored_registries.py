"""Each release's registry opens in this one. Never remake the archive of a released version."""

import hashlib
import json
import re
import tomllib
from datetime import UTC, datetime
from pathlib import Path
from zipfile import ZipFile

import pytest

from tests import world
from tests.processes import CHECKOUT

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/registry.zip"))
LATER_TRANSFER = {
    "at": "2011-07-01T10:00:00-04:00",
    "do": "transfer",
    "reference": "LATER",
    "from": "000010FACLTY",
    "to": "999900000001",
    "serials": ["2011-00000031..2011-00000040"],
}
LOOK = """
from accounts.models import Submission
from accounts.rights import Right, has_right
from tests.signing import PASSWORD
for each in Submission.objects.order_by("pk")[:6]:
    may_sign = has_right(each.signer, each.account, Right.SIGN)
    print(each.account_id, each.signer.email, may_sign, each.signer.check_password(PASSWORD))
"""
QUEUED = """
from allocations.models import Draft
from hgats.jobs.models import Job
from hgats.jobs.runner import run_job
job = Job.objects.get(state="queued")
run_job(job.pk)
job.refresh_from_db()
print(job.kind, job.state, *Draft.all_programs.values_list("state", "year", "allowances").get())
"""
MONITORING = """
from accounts.models import Account
from allowance_tracking.emissions import sheets
from allowance_tracking.certification.models import Application
from hgats.files import store_file, stored_content
from hgats.monitoring.files.parquet import from_parquet
from hgats.program.obligations import Period
from tests.allowance_tracking.emissions import steps
plant, second = Account.objects.get(pk="000020FACLTY"), Period(2011, 2)
applications = Application.objects.filter(source=plant.source).order_by("pk")
print("applications", *(each.tests.count() for each in applications))
assessment = plant.source.assessments.get()
archive = stored_content(assessment.files.get(role="results"), "content")
overview = sheets.sheet_in(archive, sheets.FIRST).sections[0].tables[0]
print("assessment", assessment.status, *sorted({row.cells[1] for row in overview.rows}))
steps.upload(plant, second, steps.hours(second, [None, 6], facility_id=20))
for result in plant.source.results.all():
    (hours,) = from_parquet(stored_content(result, "hours")).values()
    print(result.period, *(f"{each / 1000:.3f}" for each in hours["hg_oz"]))
"""
DESK = """
from accounts.models import OwnerShares
from compliance.models import Assumptions
from transfers.models import Leg, Transfer
print(*(f"{each.price:.2f}" for each in Transfer.all_programs.order_by("pk")))
print(*OwnerShares.objects.get().percents["1"].values())
print(Assumptions.all_programs.get().forecasts["000020FACLTY"]["2012"])
leg = Leg.all_programs.get()
print(leg.deal.status, leg.deal.settles_on, leg.quantity, leg.vintage, f"{leg.price:.2f}")
"""


def test_this_version_has_stored_its_registry():
    version = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]["version"]
    assert version in [release.name for release in RELEASES], "Run scripts/store-registry."


def opening():
    fields = {"program": "CSNOX", "account": "000010FACLTY", "serials": LATER_TRANSFER["serials"]}
    return {"at": datetime.now(UTC).isoformat(), "do": "open_holdings", **fields}


def last_hash(release):
    """It covers every entry before it."""
    with ZipFile(release / "registry.zip") as archive:
        [links] = (name for name in archive.namelist() if "ledger_link" in name)
        return re.findall("[0-9a-f]{64}", archive.read(links).decode())[-1]


def from_its_backup(hgats, release):
    restored = hgats("restore", release / "registry.zip")
    assert restored.returncode == 0, restored.stderr


def in_place(hgats, release):
    with ZipFile(release / "home.zip") as archive:
        archive.extractall(hgats.home)


@pytest.mark.parametrize("way", [from_its_backup, pytest.param(in_place, marks=pytest.mark.sqlite)])
@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_a_stored_registry_opens_verifies_gives_its_tables_and_goes_on(hgats, release, way):
    way(hgats, release)
    tables = {path.stem: path.read_text() for path in release.glob("*.csv")}
    assert len(tables) >= 4
    for name, expected in tables.items():
        assert world.cut_to(expected, hgats("export", name).stdout) == expected
    assert hgats("manage", "shell", "-v0", "-c", LOOK).stdout.splitlines() == [
        "000020FACLTY rep20@example.org True True",
        "999900000001 repg1@example.org True True",
        # The plan, the tests, the application and the quarter.
        *["000020FACLTY rep20@example.org True True"] * 4,
    ]
    with ZipFile(release / "registry.zip") as archive:
        files = json.loads(archive.read("manifest.json"))["files"]
    assert files == {
        name: hashlib.sha256((hgats.home / "files" / name).read_bytes()).hexdigest()
        for name in files
    }
    assert files

    # The one unit gets the main pool: 95 percent of New Hampshire's 0.063 tons, or 2,016 oz.
    ran = hgats("manage", "shell", "-v0", "-c", QUEUED)
    assert ran.stdout == "allocations.read_upload done NH 2013 1915\n", ran.stderr

    went_on = hgats("manage", "shell", "-v0", "-c", MONITORING)
    # An hour is 0.009978 oz for each µg/scm. Q2's first is missing, and takes the average of the
    # stored 4.0 and the next hour's 6.0. Without the stored hours it would get the potential, 9.0.
    assert went_on.stdout.splitlines() == [
        "applications 5 2",
        "assessment computed Complies Exceeds",
        "Q1 2011 0.020 0.020 0.040",
        "Q2 2011 0.050 0.060",
    ], went_on.stderr

    if release.name != "0.1.0":
        assert hgats("manage", "shell", "-v0", "-c", DESK).stdout.splitlines() == [
            "1200.50 1200.50",
            "87.5 12.5",
            "77",
            "accepted 2012-02-01 6 2011 1850.25",
        ]
        assert hgats("export", "holdings", "--program", "CSSO2G1").stdout.splitlines()[1:] == [
            "999900000001,2015,2015-00000001,2015-00000009,9"
        ]

    assert hgats("replay", "-", input=json.dumps(LATER_TRANSFER)).returncode == 0
    assert "999900000001,2011,2011-00000031,2011-00000040,10" in hgats("export", "holdings").stdout

    assert hgats("program", "add", "CSNOX", "--from-year", "2020").returncode == 0
    assert hgats("replay", "-", input=json.dumps(opening())).returncode == 0
    assert hgats("export", "holdings", "--program", "CSNOX").stdout.splitlines()[1:] == [
        "000010FACLTY,2011,2011-00000031,2011-00000040,10"
    ]
    assert hgats("program", "list").stdout.splitlines()[1].startswith("HG,Hg Budget")
    verified = hgats("verify", "--expect", last_hash(release))
    assert verified.returncode == 0, verified.stderr
    assert ("taken on trust" in verified.stderr) == (release.name == "0.1.0")
