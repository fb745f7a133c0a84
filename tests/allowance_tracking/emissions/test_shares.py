"""No ounce of a stack goes uncounted, and no hour of a unit passes as zero."""

from datetime import date

import pytest

from accounts.models import Unit
from allowance_tracking.emissions.services.proposing import NotCertifiable, propose
from hgats.errors import BadInput
from hgats.registry import clock
from tests.allowance_tracking.certification.plans import give_plan, plan_text
from tests.allowance_tracking.emissions import samples, steps
from tests.allowance_tracking.emissions.steps import (
    Q1,
    certify,
    hours,
    oz,
    reported,
    together,
    upload,
)

STACK = hours(Q1, [2, 2], location="CS1")


@pytest.fixture
def shared(registry, own_store):
    plant = steps.plant(units=["1", "2"])
    give_plan(plant, samples.common_stack(plant))
    return plant


def second_unit(**facts):
    Unit.objects.filter(identifier="2").update(**facts)


def test_a_unit_that_leaves_the_program_takes_no_part_of_a_stack(shared):
    draft = upload(shared, Q1, STACK + samples.unit_loads(50, 50))
    second_unit(is_budget_unit=False)
    with pytest.raises(NotCertifiable, match=r"Unit 2 is not a Hg Budget unit, but takes 0\.020"):
        steps.sign(draft)
    with pytest.raises(BadInput, match="shares a stack with one, so it needs affected = false"):
        give_plan(shared, samples.common_stack(shared))
    give_plan(shared, samples.common_stack(shared) + "affected = false\n")
    certify(shared, Q1, STACK + samples.unit_loads(50, 50))
    assert reported(Q1).quantity == oz("0.040")


def test_a_unit_whose_ounces_do_not_count_yet_is_not_presumed_to_have_run(shared):
    second_unit(commenced_commercial_operation=date(2010, 11, 1))
    with pytest.raises(NotCertifiable, match="Unit 2 takes a part of a common stack in 2 hours"):
        steps.sign(upload(shared, Q1, STACK))
    certify(shared, Q1, STACK + samples.unit_loads(100))
    assert reported(Q1).quantity == oz("0.040")


def test_units_that_all_count_may_take_equal_parts(shared):
    result = upload(shared, Q1, STACK)
    assert result.notes[-1].startswith("Location CS1 of facility 10 operated in 2 h")
    warnings = propose(result, clock.now()).warnings
    assert [each[:32] for each in warnings if "heat" in each] == [
        "Units 1 and 2 have no heat input"
    ]
    assert any("quality assurance could not be checked" in each for each in warnings)
    steps.sign(result)
    assert (reported(Q1).quantity, reported(Q1, "2").quantity) == (oz("0.020"), oz("0.020"))


@pytest.mark.parametrize("without_mercury", ["D1", "S1"])
def test_an_hour_that_only_the_location_without_mercury_has_is_not_zero(plant, without_mercury):
    (with_mercury,) = {"D1", "S1"} - {without_mercury}
    text = plan_text(plant, locations=[with_mercury])
    text += plan_text(
        plant, locations=[without_mercury], method="none", max_potential_hg_ugscm=None
    )
    give_plan(
        plant, text + '[[unit]]\nfacility_id = 10\nid = "1"\nlocations = ["S1"]\nduct = "D1"\n'
    )
    rows = together(
        hours(Q1, [2], location=with_mercury), hours(Q1, [None] * 2, location=without_mercury)
    )
    with pytest.raises(NotCertifiable, match="1 operating hour with no mercury mass"):
        steps.sign(upload(plant, Q1, rows + samples.unit_loads(100)))


def test_a_unit_whose_mercury_the_plan_does_not_measure_is_never_reported_as_zero(
    registry, own_store
):
    plant = steps.plant(units=["1", "2"])
    other = plan_text(plant, locations=["2"], method="none", max_potential_hg_ugscm=None)
    give_plan(plant, plan_text(plant, locations=["1"]) + other)
    certify(plant, Q1, hours(Q1, [2]))
    assert [each.unit.identifier for each in steps.Report.all_programs.all()] == ["1"]
    give_plan(plant, other)
    with pytest.raises(NotCertifiable, match="measures no unit's mercury"):
        steps.sign(upload(plant, Q1, hours(Q1, [None], location="2")))
