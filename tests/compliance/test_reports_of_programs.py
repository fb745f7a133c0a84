"""A plant in Alabama that reports mercury, NOₓ for the year, and NOₓ for the ozone season."""

import io
import re
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from openpyxl import load_workbook

from accounts.models import Notice, Participation, Submission
from accounts.signing.documents import FROM_HISTORY
from accounts.sources.services.listing import Part, UnitFacts
from compliance.counting import SourceTotal
from compliance.figures import Figures
from compliance.models import Outcome, Report
from compliance.queries.dates import calendar_dates, report_duties
from compliance.queries.emissions import counted_quarters, missing_reports, sources_in_run
from compliance.queries.totals import emissions_by_account, source_totals
from compliance.services.reminders import remind_of_reports
from compliance.services.reports import NotReportable, submit_reports
from compliance.tasks.reminders import reminders
from hgats.errors import BadInput
from hgats.ledger.models import Entry
from hgats.program.files import read_program_text
from hgats.program.obligations import Period
from hgats.registry import state
from hgats.registry.services import establish_registry
from hgats.registry.state import program_named
from tests import world
from tests.compliance.plants import disown, owner, plant, report, unit
from tests.compliance.test_reports import upload
from tests.guards import assert_history_replays
from tests.hgats.api.calls import Caller, ok, problem
from tests.signing import hidden_fields, signature_fields

CODES = ["HG", "CSNOX", "CSOSG2"]
NUMBER = "000001FACLTY"
HEADER = "program,facility_id,unit_id,year,quarter,quantity,heat_input_mmbtu\n"


@pytest.fixture
def station(registry):
    for code in CODES[1:]:
        world.add_program(code, 2020)
    return plant(1, state="AL", units=["1", "2"], programs=CODES)


@pytest.fixture
def signer(client, station):
    client.force_login(person := owner(station))
    world.travel_to("2020-07-10")
    return person


def totals(code):
    return source_totals(program_named(code), 2020)[NUMBER]


def missing(code, year=2020):
    return [
        (each.unit.unit_id, each.quarter) for each in missing_reports(program_named(code), year)
    ]


def on_record():
    current = Report.all_programs.filter(replaced_at=None)
    return {(each.program.code, each.unit.identifier): each.quantity for each in current}


def season(quarter, quantity, *, of="1", **locations):
    parts = {name: Decimal(part) for name, part in locations.items()} or None
    return report(1, 2020, quarter, quantity, of=of, program="CSOSG2", locations=parts)


def test_each_program_is_owed_its_own_quarters_from_its_first_year_here(station):
    report(1, 2020, 2, 5, program="CSNOX")
    assert missing("CSOSG2") == [("1", 2), ("1", 3), ("2", 2), ("2", 3)]
    assert (len(missing("CSNOX")), len(missing("HG"))) == (7, 8)
    assert missing("CSNOX", 2019) == missing("CSOSG2", 2019) == []
    assert [totals(code).whole for code in CODES] == [0, 5, 0]


def test_no_report_is_taken_out_of_season_or_for_a_unit_outside_the_program(station):
    plant(2, state="AL")
    with pytest.raises(NotReportable, match=r"outside the season .* May 1 to September 30"):
        season(4, 5)
    with pytest.raises(NotReportable, match="is not in the CSAPR"):
        report(2, 2020, 2, 5, program="CSOSG2")
    assert not Report.all_programs.exists()
    assert [each.pk for each in sources_in_run(program_named("CSOSG2"), 2020)] == [1]


def test_a_unit_owes_only_the_days_on_which_it_takes_part(station):
    program = program_named("CSNOX")
    part = Part("CSNOX", date(2020, 5, 16), date(2020, 8, 31))
    account = plant(2, state="AL", units=[UnitFacts("9", programs=(part,))])

    def quarters():
        return counted_quarters(program, 2020)[account.number]

    assert [each.owed.counted_days for each in quarters()] == [0, 16 + 30, 62, 0]
    assert 2 not in [each.pk for each in sources_in_run(program, 2021)]
    with pytest.raises(NotReportable, match="takes no part in CSNOX in Q4 2020"):
        report(2, 2020, 4, 1, of="9", program="CSNOX")
    signed = report(2, 2020, 2, 7, of="9", program="CSNOX", by=owner(account), at="2020-07-02")
    assert "May 16 to June 30" in str(signed.submission.record)
    assert not quarters()[1].has_other_days
    assert ("9", 2) not in missing("CSNOX")
    Participation.objects.of(program).filter(unit=signed.unit).update(first_day=None)
    assert (quarters()[1].has_other_days, quarters()[1].is_missing) == (True, True)
    assert ("9", 2) in missing("CSNOX")


def test_mercury_rounds_the_sum_and_part_97_each_location(station):
    for quarter in (2, 3):
        for code in CODES:
            for each in "12":
                report(1, 2020, quarter, "10.2", of=each, program=code)
    # 40.8 ounces are 41. Each unit's 20.4 tons are 20.
    assert [totals(code).whole for code in CODES] == [41, 40, 40]
    assert [emissions_by_account(program_named(c), 2020)[NUMBER] for c in CODES] == [41, 40, 40]


def test_a_common_stack_is_rounded_once_and_the_outcome_keeps_the_working(station):
    season(2, "10.4", CS1="10.1", BYPASS="0.3")
    season(2, "20.1", of="2", CS1="20.1")
    season(3, "0.1", CS1="0.1")
    season(3, "5.2", of="2")  # Typed, by a unit whose only location is the stack.
    expected = [("BYPASS", Decimal("0.3"), 0, ["1"]), ("CS1", Decimal("35.5"), 36, ["1", "2"])]
    assert totals("CSOSG2").locations == expected
    assert emissions_by_account(program_named("CSOSG2"), 2020) == {NUMBER: 36}
    world.run_year(2020, program="CSOSG2", at="2021-07-01")
    outcome = Outcome.all_programs.get()
    kept = SourceTotal.read(outcome.program, outcome.quarters)
    assert (outcome.emissions, kept.locations) == (36, expected)
    assert_history_replays()


def test_locations_must_add_up(station):
    with pytest.raises(BadInput, match=r"add up to 9\.9, not to 10"):
        season(2, "10", CS1="9.9")


def test_locations_share_what_came_before_a_new_units_deadline(station):
    new = UnitFacts("9", None, date(2019, 12, 4), (Part("CSOSG2"),))  # It counts from June 1.
    account = plant(2, state="AL", units=[new])
    parts = {"A": Decimal(1), "B": Decimal(2)}
    report(2, 2020, 2, 3, of="9", program="CSOSG2", quantity_before=Decimal(2), locations=parts)
    total = source_totals(program_named("CSOSG2"), 2020)[account.number]
    assert [(each.name, each.whole) for each in total.locations] == [("A", 0), ("B", 1)]
    assert sum(each.exact for each in total.locations) == total.exact == 1


def test_moving_mass_between_locations_is_a_difference(station):
    season(2, "1.0", A="0.5", B="0.5")
    before = totals("CSOSG2")
    season(2, "1.0", A="0.6", B="0.4")
    assert (before.whole, totals("CSOSG2").whole) == (2, 1)
    assert totals("CSOSG2").differs_from(before)


def test_the_form_reports_three_programs_under_one_signature(client, signer):
    url, pk = reverse("report_quarter", args=[NUMBER, 2020, 2]), unit(1).pk
    assert "Unit 1, CSOSG2: NOₓ from May 1 to June 30, in tons" in client.get(url).text
    assert "CSOSG2" not in client.get(reverse("report_quarter", args=[NUMBER, 2020, 1])).text
    answers = {f"ounces-{pk}": "30", f"CSNOX-quantity-{pk}": "90", f"CSOSG2-quantity-{pk}": "90"}
    answers |= {f"{each}heat_input_mmbtu-{pk}": "900000" for each in ("", "CSNOX-", "CSOSG2-")}
    assert "should cover only May 1 to June 30" in client.post(url, answers).text
    review = client.post(url, answers | {f"CSOSG2-quantity-{pk}": "60"})
    assert "should cover only" not in review.text
    received = client.post(url, signature_fields(review), follow=True)
    assert "3 quarterly reports" in received.text
    assert on_record() == {("HG", "1"): 30, ("CSNOX", "1"): 90, ("CSOSG2", "1"): 60}
    record = Submission.objects.get().record
    sections = " ".join(each["section"] for each in record["certifications"])
    assert all(each in sections for each in ("60.4174(e)", "97.434(e)", "97.834(e)", "97.814(a)"))
    assert "Q2 2020 (CSOSG2, May 1 to June 30): 60\xa0tons of NOₓ" in record["fields"][0][1][2]
    assert_history_replays()


def test_disowning_one_signature_sets_aside_each_programs_report(signer):
    figures = [
        Figures(
            program=program_named(code), unit=unit(1), year=2020, quarter=2, quantity=Decimal(5)
        )
        for code in CODES
    ]
    now = world.eastern("2020-07-10")
    reports = submit_reports(signature=world.signature_of(signer), figures=figures, now=now)
    submit_reports(signature=FROM_HISTORY, figures=figures[1:2], now=now)
    disown(reports[0].submission, at="2020-07-11")
    assert [totals(code).is_disowned for code in CODES] == [True, False, True]
    assert_history_replays()


def test_the_template_has_a_row_for_each_program_and_says_what_it_measures(client, signer):
    book = load_workbook(
        io.BytesIO(client.get(reverse("upload_reports") + "?template=reports.xlsx").content)
    )
    names, *rows = book["Reports"].rows
    measures = {}
    for cells in rows:
        row = {name.value: cell for name, cell in zip(names, cells, strict=True)}
        if [row[name].value for name in ("unit_id", "year", "quarter")] == ["1", 2020, 2]:
            measures[row["program"].value] = row["measure"].value
            row["quantity"].value = {"HG": 30, "CSNOX": 90, "CSOSG2": 60}[row["program"].value]
            row["heat_input_mmbtu"].value = 900_000
    assert measures["CSOSG2"] == "tons of NOₓ from May 1 to June 30"
    assert measures["HG"] == "ounces of mercury from April 1 to June 30"
    book.save(content := io.BytesIO())
    review = upload(client, content.getvalue(), "q.xlsx")
    client.post(reverse("upload_reports"), signature_fields(review))
    assert on_record() == {("HG", "1"): 30, ("CSNOX", "1"): 90, ("CSOSG2", "1"): 60}


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (f"{HEADER}CSOSG2,1,1,2020,1,5,9", "line 2: Q1 2020 is outside the season"),
        (f"{HEADER}CSOSG2,1,1,2019,2,5,9", "line 2: year: CSOSG2 reports begin with 2020"),
        (f"{HEADER}TXSO2,1,1,2020,1,5,9", "is not a program here; use HG, CSNOX, CSOSG2"),
        (f"{HEADER},1,1,2020,1,5,9", "line 2: program: is empty"),
        (f"{HEADER}CSNOX,1,1,2020,1,5,9".replace("quantity", "ounces"), "CSNOX counts tons of NOₓ"),
        (f"ounces,{HEADER}1,HG,1,1,2020,1,5,9", "both ounces and quantity"),
    ],
)
def test_a_row_that_could_mean_another_program_is_refused(client, signer, content, fault):
    text = upload(client, content).text
    assert fault in text
    assert "signature-nonce" not in text


def test_a_file_with_no_programs_is_of_the_first(client, signer):
    header = "facility_id,unit_id,year,quarter,ounces,heat_input_mmbtu\n"
    review = upload(client, f"{header}1,1,2020,2,5,90000\n")
    client.post(reverse("upload_reports"), signature_fields(review))
    assert on_record() == {("HG", "1"): 5}


def test_a_file_with_no_programs_is_of_the_one_that_the_address_names(client, signer):
    content = f"{HEADER.removeprefix('program,')}1,1,2020,2,50,900000\n"
    url = reverse("upload_reports") + "?program=CSOSG2"
    review = client.post(url, {"file": SimpleUploadedFile("q.csv", content.encode())})
    assert "every row is taken for CSOSG2" in review.text
    client.post(url, signature_fields(review))
    assert on_record() == {("CSOSG2", "1"): 50}


def test_the_api_keeps_ounces_for_mercury_alone(signer):
    caller = Caller(signer)
    row = {"account": NUMBER, "unit_id": "1", "year": 2020, "quarter": 2}
    row["heat_input_mmbtu"] = "900000"

    def post(*rows, **more):
        reports = [row | each for each in rows]
        return caller.post("reports/", {"reports": reports, "certify": True, **more})

    assert "counts tons" in str(problem(post({"ounces": "5"}, program="CSNOX"), 400))
    assert "not both" in str(problem(post({"ounces": "5", "quantity": "5"}), 400))
    assert "required" in str(problem(post({}), 400))
    assert "season" in str(problem(post({"quantity": "5", "quarter": 1}, program="CSOSG2"), 400))
    ok(post({"quantity": "60"}, {"program": "HG", "quantity": "30"}, program="CSOSG2"), 201)
    (mercury,), (nox,) = caller.rows("reports/"), caller.rows("reports/", program="CSOSG2")
    assert (mercury["program"], mercury["ounces"], mercury["quantity"]) == ("HG", "30", "30")
    assert (nox["quantity"], nox["covers_from"], "ounces" in nox) == ("60", "2020-05-01", False)
    due = caller.rows("reports/due/", program="CSOSG2")
    assert [(each["quarter"], each["units"]) for each in due] == [(2, ["2"])]


def test_an_event_takes_quantity_and_only_mercury_takes_ounces(station):
    event = {"do": "report_emissions", "at": "2020-07-10T10:00:00-04:00", "facility_id": 1}
    event |= {"unit_id": "1", "year": 2020, "quarter": 2}
    (fault,) = world.load([event | {"program": "CSNOX", "ounces": "5"}])
    assert "CSNOX counts tons of NOₓ: use quantity" in fault.cause
    for bad in ({}, {"ounces": "1", "quantity": "1"}):
        with pytest.raises(BadInput, match="quantity"):
            world.load([event | bad])
    assert not world.load(
        [event | {"quantity": "5"}, event | {"program": "CSNOX", "quantity": "7"}]
    )
    mercury, nox = (each.details for each in Entry.objects.filter(kind=event["do"]).order_by("pk"))
    assert (mercury["ounces"], {"program", "quantity"} & set(mercury)) == ("5", set())
    assert (nox["program"], nox["quantity"]) == ("CSNOX", "7")


def test_the_administrators_value_is_of_one_program(client, signer):
    report(1, 2020, 2, 30)
    season(2, "10.4", of="2")
    client.force_login(world.administrator())
    url = reverse("determine_value", args=[unit(1).pk, 2020, 2]) + "?program=CSOSG2"
    assert "NOₓ emitted from May 1 to June 30, in tons" in client.get(url).text
    review = client.post(url, {"quantity": "7.4", "reason": "None came"})
    assert "tons for 2020 go from 10 to <strong>17<" in review.text
    assert "program=CSOSG2" in client.post(url, hidden_fields(review)).url
    assert (on_record()["HG", "1"], on_record()["CSOSG2", "1"]) == (30, Decimal("7.4"))
    assert_history_replays()


def test_duties_and_reminders_name_their_programs(signer):
    now = world.eastern("2020-07-16")
    titles = [each.title for each in report_duties(signer, now)]
    assert titles[-2:] == [
        "Report emissions for Q1 2020 (HG, CSNOX)",
        "Report emissions for Q2 2020 (HG, CSNOX, CSOSG2)",
    ]
    coming = [each.title for each in calendar_dates(signer, now) if "CSOSG2 reports" in each.title]
    assert coming == [f"CSOSG2 reports for {each} are due" for each in ("Q3 2020", "Q2 2021")]
    remind_of_reports(program=program_named("CSOSG2"), period=Period(2020, 2), now=now)
    notice = Notice.objects.get(subject__startswith="Reminder")
    assert ("CSOSG2" in notice.subject, "§97.834(d)" in notice.body) == (True, True)
    keys = [each.key for each in reminders(start=now, end=now)]
    assert len(keys) == len(set(keys))
    assert {key for key in keys if key.endswith("2020:4:14")} == {
        "compliance.remind_of_reports:2020:4:14",
        "compliance.remind_of_reports:CSNOX:2020:4:14",
    }


@pytest.fixture
def only_nox(db):
    establish_registry(program_text=read_program_text("CSOSG2"))
    yield plant(1, state="AL", units=["1", UnitFacts("2", None, date(2016, 12, 5))])
    state.forget()


def test_a_registry_of_nox_alone_speaks_of_no_mercury(client, only_nox):
    report(1, 2017, 2, "10.5")
    world.travel_to("2017-07-10")
    new = unit(1, "2").pk
    pages = [("account_reports", NUMBER), ("report_quarter", NUMBER, 2017, 2), ("reports_due",)]
    pages += [("unit_reports", new), ("monitor_dates", new), ("upload_reports",), ("calendar",)]
    client.force_login(owner(only_nox))
    shown = [client.get(reverse(name, args=arguments)) for name, *arguments in pages]
    shown.append(client.get(reverse("upload_reports") + "?template=reports.csv"))
    shown.append(upload(client, f"{HEADER}CSOSG2,1,1,2017,2,9000,90000\n"))
    client.force_login(world.administrator())
    shown.append(client.get(reverse("determine_value", args=[new, 2017, 2])))
    for page in shown:
        assert page.status_code == 200
        assert not re.findall(r"(?i)mercury|\bounce|\boz\b|\bhg\b|60\.41|operating days", page.text)
    assert "Q1 2017" not in shown[0].text
