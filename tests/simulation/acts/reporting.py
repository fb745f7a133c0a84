"""Reports and resubmissions, and the Administrator's values."""

from decimal import Decimal

from accounts.models import Submission
from compliance.models import Report
from tests.compliance.plants import unit
from tests.simulation.reading import number
from tests.simulation.scene import PACE, PLANTS
from tests.simulation.users import url

_HEAT_INPUT = 1_000_000


def _usual(scene, slot):
    return Decimal(round(PACE[slot[:2]] * scene.random.uniform(8, 12.5))) / 10


def _signed(scene, figures):
    submission = Submission.objects.latest("pk").pk
    for slot in figures.keys() - scene.audited:
        scene.ounces[slot], scene.signed_in[slot] = figures[slot], submission


def _send(scene, figures):
    """One plant's, by API."""
    account = PLANTS[min(figures)[0]]
    reports = [
        {"account": account, "unit_id": of, "year": year, "quarter": quarter}
        | {"ounces": str(ounces), "heat_input_mmbtu": str(_HEAT_INPUT)}
        for (_, of, year, quarter), ounces in figures.items()
    ]
    answer = scene.owner[account].send(url("api_reports"), {"reports": reports, "certify": True})
    assert [Decimal(each["ounces"]) for each in answer["results"]] == list(figures.values())
    _signed(scene, figures)
    return True


def _type(scene, slot, ounces, meanwhile=None):
    """Into the quarter's form. No other unit's figure may change by it."""
    facility, of, year, quarter = slot
    account, pk = PLANTS[facility], unit(facility, of).pk
    user, path = scene.owner[account], url("report_quarter", account, year, quarter)
    typed = {f"ounces-{pk}": ounces, f"heat_input_mmbtu-{pk}": _HEAT_INPUT}
    form = user.get(path)
    if meanwhile:
        meanwhile()
    review = user.post(path, form.fields | typed)
    if meanwhile and not review.is_review:
        scene.note("report form shown again")
        review = user.post(path, review.fields)
    assert f"Unit {of}, Q{quarter} {year}: {ounces} oz" in review.text
    assert scene.confirm(user, path, review)[1].leads_to
    _signed(scene, {slot: ounces})
    return True


def report(scene):
    missing = scene.missing()
    for facility in PLANTS:
        if own := [slot for slot in missing if slot[0] == facility]:
            late = scene.pick(own) if scene.chance(0.25) and len(own) > 1 else None
            _send(scene, {slot: _usual(scene, slot) for slot in own if slot != late})
    return bool(missing)


def report_by_page(scene):
    slot = scene.pick(scene.missing())
    return slot and _type(scene, slot, _usual(scene, slot))


def _reported(scene, *, is_closed=False):
    return [
        slot
        for slot, ounces in scene.ounces.items()
        if ounces and slot not in scene.audited and (slot[2] < scene.open_year) == is_closed
    ]


def resubmit(scene):
    slot = scene.pick(slot for slot, ounces in scene.ounces.items() if slot[2] >= scene.open_year)
    return slot and _send(scene, {slot: _usual(scene, slot)})


def resubmit_from_a_form_left_open(scene):
    reported = _reported(scene)
    slot = scene.pick(
        each for each in reported if each[1] == "1" and (each[0], "2", *each[2:]) in reported
    )
    if not slot:
        return False
    other = (slot[0], "2", *slot[2:])
    return _type(
        scene, slot, scene.ounces[slot] + 2, lambda: _send(scene, {other: scene.ounces[other] + 5})
    )


def raise_a_closed_year(scene):
    slots = _reported(scene, is_closed=True)
    slot = scene.pick([each for each in slots if each[0] == 10] * 40 + slots)
    return slot and _type(scene, slot, scene.ounces[slot] + scene.random.randint(5, 40))


def lower_a_closed_year(scene):
    slot = scene.pick(_reported(scene, is_closed=True))
    return slot and _send(scene, {slot: scene.ounces[slot] // 2 + 1})


def move_ounces_between_quarters(scene):
    slots = _reported(scene, is_closed=True)
    one = scene.pick(each for each in slots if scene.ounces[each] > 5)
    other = one and scene.pick(each for each in slots if each[:3] == one[:3] and each != one)
    return other and _send(scene, {one: scene.ounces[one] - 4, other: scene.ounces[other] + 4})


def determine(scene, slot=None):
    """For a missing report, or else by an audit."""
    if not (slot := slot or scene.pick(scene.missing() or _reported(scene))):
        return False
    facility, of, year, quarter = slot
    ounces, path = _usual(scene, slot), url("determine_value", unit(facility, of).pk, year, quarter)
    review = scene.administrator.post(path, {"ounces": ounces, "reason": "From its fuel."})
    assert review.is_review
    assert scene.confirm(scene.administrator, path, review)[1].leads_to
    if "no resubmission changes it" in review.text:
        scene.audited.add(slot)
    scene.ounces[slot] = ounces
    scene.signed_in.pop(slot, None)
    total = number(review.values["Its effect"].rpartition(" to ")[2])
    assert total == scene.emitted(PLANTS[facility], year)
    assert f"The value is {ounces}" in scene.owner[PLANTS[facility]].notices()[-1].body
    return True


def uphold(scene):
    if not (slot := scene.pick(slot for slot, ounces in scene.ounces.items() if ounces is None)):
        return False
    versions = Report.all_programs.filter(unit=unit(*slot[:2]), year=slot[2], quarter=slot[3])
    version = scene.pick(versions.filter(basis="reported").order_by("pk"))
    path = url("uphold_report", version.pk)
    shown = scene.administrator.get(path).text.partition("The version of")[2]
    scene.ounces[slot] = number(shown.partition(" has ")[2])
    scene.submit(scene.administrator, path)
    return True
