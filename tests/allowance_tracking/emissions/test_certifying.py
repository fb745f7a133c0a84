"""From a draft to the quarterly report."""

from datetime import date
from hashlib import sha256

import pytest

from accounts.people.services.people import Contact, find_or_add_person
from accounts.representation.services.establishment import UnitFacts
from accounts.representation.services.permissions import set_right
from accounts.rights import OPERATOR, NotPermitted, Right
from allowance_tracking.emissions.services import drafts
from allowance_tracking.emissions.services.certifying import certify_hours
from allowance_tracking.emissions.services.proposing import (
    NotCertifiable,
    ResultStale,
    propose,
)
from compliance.models import Report
from compliance.services.reports import QuarterNotOver
from hgats.program.obligations import Period
from hgats.registry import clock
from tests import world
from tests.allowance_tracking.certification.plans import give_plan
from tests.allowance_tracking.emissions import samples, steps
from tests.allowance_tracking.emissions.steps import (
    Q1,
    Q2,
    Q3,
    Q4,
    causes,
    certify,
    hours,
    oz,
    reported,
    upload,
)
from tests.guards import assert_history_replays

pytestmark = pytest.mark.both_databases

each_generation = pytest.mark.parametrize("form", [samples.OLDER, samples.CURRENT])


def test_the_totals_become_the_report_and_the_document_holds_the_files(registry, own_store):
    plant = steps.plant(fuel="bituminous", controls=True)
    text = hours(Q1, [2, None, 4], [2], co2_pct=10, controls_ok="yes")
    result = certify(plant, Q1, text)
    report = reported(Q1)
    # Equation F-15: 10,000,000 ÷ 1,800 × 10 ÷ 100 = 555.6 mmBtu in each of four hours.
    assert (report.quantity, report.heat_input_mmbtu) == (oz("0.110"), oz("2222.4"))
    assert report.submission == result.submission
    record = result.submission.record
    fields = dict(record["fields"])
    assert (
        f"Hours, hours.csv: {sha256(text.encode()).hexdigest()}" in fields["SHA-256 of the files"]
    )
    assert f"The computed hours: {result.hours_hash}" in fields["SHA-256 of the files"]
    assert fields[str(plant)] == ["Unit 1, Q1 2010: 0.110\N{NO-BREAK SPACE}oz, 2,222.4 mmBtu"]
    controls = "Hours substituted with the controls working properly (§60.4174(e)(2))"
    assert fields[controls] == ["Location 1: 1 hour"]
    assert record["certifications"][-1]["section"] == "60.4174(e)"


def test_an_agent_who_prepares_may_upload_but_not_certify(plant):
    agent = find_or_add_person(Contact("Agent", "agent@example.org"))
    set_right(person=agent, account=plant, right=Right.PREPARE)
    result = steps.ask(plant, Q1, hours(Q1, [2]), by=agent)
    steps.work()
    with pytest.raises(NotPermitted):
        certify_hours(signature=world.signature_of(agent), result=result, now=clock.now())


def test_what_is_unfinished_faulty_signed_or_early_is_not_certified(plant):
    with pytest.raises(NotCertifiable, match="not been computed"):
        steps.sign(steps.ask(plant, Q1, hours(Q1, [2])))
    with pytest.raises(NotCertifiable, match="have faults"):
        steps.sign(upload(plant, Q1, hours(Q1, [-2])))
    running = Period(2011, 1)
    with pytest.raises(QuarterNotOver):
        steps.sign(upload(plant, running, hours(running, [2])))
    assert not Report.all_programs.exists()
    result = certify(plant, Q1, hours(Q1, [2]))
    with pytest.raises(NotCertifiable, match="already"):
        steps.sign(result)
    with pytest.raises(drafts.NotADraft):
        drafts.discard_draft(actor=OPERATOR, result=result, now=clock.now())


@pytest.mark.parametrize(
    ("change", "cause", "ounces"),
    [
        (lambda plant: certify(plant, Q1, hours(Q1, [6])), "Q1 2010 was certified", "0.060"),
        (lambda plant: give_plan(plant, max_potential_hg_ugscm=8), "monitoring plan", "0.100"),
    ],
)
def test_a_stale_draft_must_be_computed_again(plant, change, cause, ounces):
    draft = upload(plant, Q2, hours(Q2, [None, 2]))
    assert draft.summary.quantity(world.first_program()) == oz("0.110")
    change(plant)
    with pytest.raises(ResultStale, match=cause):
        steps.sign(draft)
    drafts.compute_again(actor=OPERATOR, result=draft, now=clock.now())
    steps.work()
    steps.sign(draft)
    assert reported(Q2).quantity == oz(ounces)


def test_a_later_change_leaves_a_draft_fresh(plant):
    draft = upload(plant, Q1, hours(Q1, [2]))
    give_plan(plant, effective=Q2, hg_bias_factor=1.5)
    certify(plant, Q2, hours(Q2, [2]))
    assert steps.sign(draft).status == "certified"


def test_the_quarter_in_which_the_obligation_starts_is_split(registry, own_store):
    # 180 days from August 20, 2009 is February 16, 2010.
    plant = steps.plant(units=[UnitFacts("1", commenced_commercial_operation=date(2009, 8, 20))])
    certify(plant, Q1, hours(Q1, [2, 3], [4]))
    report = reported(Q1)
    assert (report.quantity, report.quantity_before) == (oz("0.090"), oz("0.050"))
    assert report.split_on == date(2010, 2, 16)


def test_a_unit_that_ran_while_its_stack_has_no_row_is_not_zero(registry, own_store):
    plant = steps.plant(units=["1", "2"])
    give_plan(plant, samples.common_stack(plant))
    result = upload(plant, Q1, hours(Q1, [4], location="CS1") + samples.unit_loads(75))
    with pytest.raises(NotCertifiable, match=r"Unit 1 has 1 operating hour with no .* hour 1\."):
        steps.sign(result)


def test_the_signer_is_told_what_is_left_out(registry, own_store):
    plant = steps.plant(units=["1", "2"], locations=["1"])
    warnings = propose(upload(plant, Q1, hours(Q1, [2], [2])), clock.now()).warnings
    assert warnings[0].startswith("Unit 1 has no heat input, which §60.4176 asks for.")
    assert warnings[1] == "Unit 2 has no mercury in these hours, and will be left out."


@each_generation
def test_an_epa_download_needs_no_plan(registry, own_store, form):
    world.travel_to("2010-04-05")
    plant = world.source(10)
    text = samples.download(form, (10, "1", [0.001, 0.002]), (20, "1", [1, ""]), (10, "GT", [1]))
    result = certify(plant, Q1, text)
    # 0.003 lb × 16, and two hours of 1,000.5 mmBtu.
    assert (reported(Q1).quantity, reported(Q1).heat_input_mmbtu) == (oz("0.048"), oz("2001.0"))
    assert str(result.summary.locations[0].figures["heat_input_mmbtu"]) == "2001.0"
    assert result.notes[1:] == [
        "The rows of other facilities are passed over: 20.",
        "Units that this source does not have are passed over: GT.",
    ]
    assert "before Q2 2010" in causes(upload(plant, Q2, text))[0][1]
    others = samples.download(form, (20, "1", [1]))
    assert "no operating hour of any unit of facility 10" in causes(upload(plant, Q1, others))[0][1]


@each_generation
def test_hours_with_no_mass_never_pass_as_zero(plant, form):
    result = upload(plant, Q1, samples.download(form, (10, "1", [0.001, "", "", 0.001, ""])))
    with pytest.raises(NotCertifiable) as refusal:
        steps.sign(result)
    assert (
        "Unit 1 has 3 operating hours with no mercury mass, which can't count as zero: January 1, "
        "2010, hour 1, to January 1, 2010, hour 2; January 1, 2010, hour 4."
    ) in str(refusal.value)
    assert "Give each its substitute mass" in str(refusal.value)
    assert result.summary.quantity(world.first_program()) is None


def test_the_history_replays(transactional_db, plant):
    world.allocate(2010, {10: 5})
    for period in (Q1, Q2, Q3, Q4):
        certify(plant, period, hours(period, [9] * 6))
    certify(plant, Q1, hours(Q1, [9] * 16))
    world.run_year(2010)
    assert world.held_by(plant) == ["2010-00000004..2010-00000005"]  # 34 × 0.090 = 3.06 oz
    assert_history_replays()


def test_a_download_says_that_the_plan_is_not_applied_to_it(plant):
    notes = upload(plant, Q1, samples.download(samples.CURRENT, (10, "1", ["0.001"]))).notes
    assert "the authority's decisions are not applied to them" in notes[-1]
