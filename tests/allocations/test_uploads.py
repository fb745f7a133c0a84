import csv
import gzip
from decimal import Decimal
from io import BytesIO
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from openpyxl import Workbook, load_workbook

from accounts.rights import NotPermitted
from allocations.models import Draft, Recordation, Upload
from allocations.queries.pools import allowances_of
from allocations.services.drafts import vary_draft
from allocations.services.uploads import read_upload
from allowance_tracking import cli
from tests import world
from tests.allocations import steps

pytestmark = pytest.mark.usefixtures("registry")

CASES = world.CASES / "allocations"
SAMPLES = Path(__file__).parents[1] / "hgats" / "allocation_files" / "samples"


@pytest.fixture
def send(client, run_jobs):
    """Upload on the page as New Hampshire's authority, and give the page that follows the job."""
    world.travel_to("2006-10-01")
    client.force_login(world.authority())

    def send(files, **answers):
        answers = {"kind": "units", "first_year": 2010} | answers
        answers["file"] = [SimpleUploadedFile(*each) for each in files.items()]
        response = client.post(reverse("allocation_upload_new", args=["NH"]), answers)
        run_jobs()
        return client.get(response.url) if response.status_code == 302 else response

    return send


def test_one_upload_gives_the_worked_case_for_each_year_and_records_nothing(send):
    page = send({"units.csv": (CASES / "units.csv").read_bytes()}, last_year=2014)

    with (CASES / "NH-2010.csv").open() as file:
        rows = list(csv.DictReader(file))
    expected = {(int(row["facility_id"]), row["unit_id"]): int(row["main"]) for row in rows}
    assert {d.year: allowances_of(d) for d in Draft.all_programs.all()} == dict.fromkeys(
        range(2010, 2015), expected
    )
    assert "in other States: TX" in page.text
    assert not Recordation.all_programs.exists()


def test_a_units_page_has_the_words_of_the_command(client, tmp_path, capsys):
    (path := tmp_path / "units.csv").write_text(steps.UNITS)
    cli.main(["allocate", str(path), "--state", "NH", "--year", "2010", "--explain", "10/1"])
    printed = " ".join(capsys.readouterr().out.split())

    line = steps.upload(steps.UNITS, 2010).drafts.get().lines.get(facility_id=10)
    client.force_login(world.authority())
    shown = client.get(line.get_absolute_url()).context["steps"]

    assert "= 1,436.25" in printed
    assert [step["text"] in printed for step in shown] == [True] * printed.count("(§")


def test_faults_come_all_at_once_by_row_and_column_and_leave_no_draft(send):
    rows = "state,facility_id,unit_id,year,heat_input_mmbtu\nNH,10,2-Jan,2000,5\nNH,10,1,2001,-5\n"
    page = send({"units.csv": rows.encode()})

    faults = page.context["upload"].faults
    assert [(f["line"], f["column"]) for f in faults] == [(2, "unit_id"), (3, "heat_input_mmbtu")]
    assert "2-Jan" in page.text
    assert not Draft.all_programs.exists()


def test_a_suspect_year_is_a_warning_beside_the_draft(send):
    suspect = steps.UNITS.replace("1,2002,1000000,0", "1,2002,10000000,0")
    page = send({"units.csv": suspect.encode()})
    assert [warning["line"] for warning in page.context["upload"].warnings] == [7]
    assert "Warnings" in page.text
    assert Draft.all_programs.count() == 1


def test_the_epas_files_load_together_once_the_coal_ranks_are_given(send, client, run_jobs):
    page = send({n: (SAMPLES / n).read_bytes() for n in ["annual-older.csv", "facility-older.csv"]})
    url, asked = page.request["PATH_INFO"], list(page.context["form"].units)
    assert "burns no coal" in page.text
    assert "Give a rank for Station 10 (10), unit 01" in client.post(url, {}).text
    assert "is not a coal rank" in client.post(url, {"rest": "other", asked[0]: "peat"}).text
    assert not Draft.all_programs.exists()

    client.post(url, {"rest": "bituminous", asked[0]: "lignite"})
    run_jobs()

    assert Draft.all_programs.get().lines.get(facility_id=10, unit_id="01").baseline == 3_000_000


def test_finished_allocations_load_from_a_workbook_and_may_not_pass_the_budget(send):
    def workbook(allowances):
        book, content = Workbook(), BytesIO()
        book.active.append(["facility_id", "unit_id", "allowances", "set_aside"])
        book.active.append([10, "1", allowances, 16])
        book.save(content)
        return {"own.xlsx": content.getvalue()}

    assert "1 more than the budget of 2,016" in send(workbook(2017), kind="main").text
    send(workbook(2016), kind="main")
    pools = Draft.all_programs.order_by("pool").values_list("pool", "allowances")
    assert list(pools) == [("main", 2000), ("set_aside", 16)]


@pytest.mark.parametrize(
    ("answers", "complaint"),
    [
        ({"first_year": 2009}, "the first control period is 2010"),
        ({"last_year": 2009}, "Give a last year from 2010 to 2019"),
        ({"last_year": 2020}, "Give a last year from 2010 to 2019"),
    ],
)
def test_years_that_cannot_be_allocated_are_refused_on_the_form(send, answers, complaint):
    assert complaint in send({"units.csv": steps.UNITS.encode()}, **answers).text
    assert not Upload.all_programs.exists()


def test_the_file_is_kept_as_it_came_and_reading_it_twice_makes_one_draft(client):
    made = steps.upload(steps.UNITS, 2010)
    made.status = Upload.Status.READING
    read_upload(upload=made, progress=lambda *_: None, now=world.eastern("2006-10-01"))

    client.force_login(world.authority())
    kept = client.get(reverse("allocation_file", args=[made.files.get().pk]))
    assert (kept.getvalue().decode(), Draft.all_programs.count()) == (steps.UNITS, 1)


def test_a_varied_copy_shows_who_gains_and_loses_and_has_its_own_notice(client, run_jobs):
    original = steps.upload(steps.UNITS, 2010).drafts.get()
    client.force_login(world.authority())
    answers = {"first_year": 2010, "lignite_factor": 1, "subbituminous_factor": "1.25"}
    url = client.post(
        reverse("draft_vary", args=[original.pk]), answers | {"set_aside_percent": 25}
    ).url
    assert "Waiting to start" in client.get(url).text
    run_jobs()

    page = client.get(url)
    changes = [(row.before, row.allowances) for row in page.context["units"].rows]
    assert changes == [(1436, 756), (479, 756)]
    assert "but with lignite × 1, a set-aside of 25%" in page.text
    assert steps.numbers(original) == {10: 1436, 20: 479}
    sheet = load_workbook(BytesIO(client.get(f"{url}workbook/").getvalue()))["Allocations"]
    assert [row[-1] for row in sheet.values if row[0] in (10, 20, "Total")] == [756, 756, 1512]


def test_a_draft_is_compared_with_the_year_before(client):
    world.source(10), world.source(30)
    world.allocate(2014, {10: 1000, 30: 5})
    draft = steps.upload(steps.UNITS, 2015).drafts.get()
    client.force_login(world.authority())
    rows = client.get(draft.get_absolute_url()).context["units"].rows
    # 97% of 2,016 is 1,956.
    assert {row.unit.facility_id: row.change for row in rows} == {10: 467, 20: 489, 30: -5}


def test_an_authority_cannot_vary_another_states_draft():
    with pytest.raises(NotPermitted):
        vary_draft(
            actor=world.authority("ME"),
            draft=steps.upload(steps.UNITS, 2010).drafts.get(),
            years=range(2010, 2011),
            lignite_factor=Decimal(1),
            now=world.eastern("2006-10-01"),
        )


def test_a_file_that_was_altered_in_the_store_is_neither_read_nor_served(client):
    made = steps.upload(steps.UNITS, 2010)
    file = made.files.get()
    with file.content.storage.open(file.content.name, "ab") as stream:
        stream.write(b"\n")
    made.status = Upload.Status.READING
    made.save()
    read_upload(upload=made, progress=lambda *_: None, now=world.eastern("2006-10-01"))
    assert made.status == Upload.Status.FAULTY
    assert "no longer matches its hash" in made.faults[0]["cause"]
    client.force_login(world.authority(made.state))
    assert client.get(reverse("allocation_file", args=[file.pk])).status_code == 409


COAL = "State,Facility ID,Unit ID,Year,Heat Input,Gross Load (MWh),Primary Fuel Type,Commenced\n"


def test_part_years_are_a_fault_that_names_the_box_which_states_that_they_are_whole(send):
    content = (world.CASES / "field" / "five-months-reported.csv").read_bytes()
    files = {"annual.csv": content.replace(b"Coal", b"Bituminous")}
    (fault,) = send(files).context["upload"].faults
    assert "2004 (5 months)" in fault["cause"]
    assert fault["cause"].endswith("“Years with unreported months are whole” ticked")
    assert not Draft.all_programs.exists()

    assert "burned nothing in them" in send(files, whole_years="on").text
    assert steps.numbers(Draft.all_programs.get()) == {101: 1353, 102: 562}


def test_a_copy_for_a_later_year_meets_the_gap_that_the_upload_could_pass_over(client, run_jobs):
    later = (
        f"NH,20,1,{y},{'' if y == 2004 else 9},1,Lignite,2002-01-01\n" for y in range(2002, 2007)
    )
    draft = steps.upload(f"{COAL}NH,10,1,2000,9,1,Lignite,\n{''.join(later)}", 2014).drafts.get()
    now = world.eastern("2009-10-01")
    (copy,) = vary_draft(actor=world.authority(), draft=draft, years=range(2015, 2016), now=now)
    run_jobs()
    client.force_login(world.authority())
    assert "ran in 2004; give the value, or 0" in client.get(copy.get_absolute_url()).text


@pytest.mark.parametrize("name", ["api-annual", "saved-by-r", "years-across"])
def test_ordinary_files_load_packed_too_and_are_kept_as_they_came(send, client, name):
    content = (world.CASES / "field" / f"{name}.csv").read_bytes()
    packed = gzip.compress(content.replace(b"Coal", b"Bituminous"))
    upload = send({"units.csv.gz": packed}).context["upload"]
    assert allowances_of(Draft.all_programs.get()) == {(101, "1"): 1436, (101, "2"): 479}
    kept = client.get(reverse("allocation_file", args=[upload.files.get().pk]))
    assert kept.getvalue() == packed


def test_finished_allocations_with_years_across_give_a_draft_of_each_year(send):
    content = (world.CASES / "field" / "allocations-years-across.csv").read_bytes()
    send({"table.csv": content}, kind="main", last_year=2011)
    drafts = {each.year: sorted(allowances_of(each).values()) for each in Draft.all_programs.all()}
    assert drafts == {2010: [400, 1200], 2011: [410, 1190]}


def test_the_page_tells_of_a_wrong_download_of_steam_and_of_a_damaged_archive(send):
    field = world.CASES / "field"
    steam = (field / "steam-only.csv").read_bytes().replace(b"Coal", b"Bituminous")
    for cause, content in {
        "summed by facility; download it by unit": (field / "by-facility.csv").read_bytes(),
        "reports steam, not megawatts": steam,
        "damaged or cut off": gzip.compress(steam)[:-9],
    }.items():
        (fault,) = send({"annual": content}, first_year=2015).context["upload"].faults
        assert cause in fault["cause"]
