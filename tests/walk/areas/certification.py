import json
from datetime import date

from accounts.people.services.people import Contact
from accounts.representation.services.permissions import set_right
from accounts.rights import Right
from allowance_tracking.certification.services.notices import Schedule, give_notice
from allowance_tracking.certification.systems import System
from tests import world
from tests.allowance_tracking.certification import results
from tests.allowance_tracking.certification.plans import give_plan, plan_text
from tests.walk.scene import AUTHORITY, READERS, SCRIPT, SIGNED_IN, SIGNERS, TODAY, Route

UNITS = [str(number) for number in range(1, 7)]
"""Each round tests the monitors of one more. The last stays uncertified."""


def monitor(scene):
    return "hg" if scene.program.is_mercury else "nox"


def measuring(scene):
    """What a location of the plan needs for the scene's pollutant."""
    if scene.program.is_mercury:
        return {}
    nox = {"gases": ["nox"], "fuel": "bituminous", "diluent": "co2"}
    most = {"max_potential_co2_pct": 18, "max_potential_nox_lb_mmbtu": 0.8}
    return {"method": None, "max_potential_hg_ugscm": None, **nox, **most}


def of_system(*more):
    return lambda scene: [scene.monitored.number, f"{monitor(scene)}-1", *more]


def of_plant(scene):
    return [scene.monitored.number]


def of(name, *more):
    return lambda scene: [scene.certifying[name].pk, *more]


def a_plan(scene):
    text = plan_text(scene.monitored, certified=None, **measuring(scene))
    return {"text": text, "year": 2013, "quarter": 1, "certify": True}


def a_draft(scene):
    methods = [{"parameterCode": "HI", "monitoringMethodCode": "CEM"}]
    plan = {"orisCode": 10, "locations": [{"unitId": "1", "methods": methods}]}
    return {"files": [{"text": json.dumps(plan)}], "year": 2013, "quarter": 1}


def a_test(scene):
    text = results.one(scene.monitored, "daily_calibration", "2012-02-01T07:00", parameter="flow")
    return {"text": text, "certify": True}


ROUTES = [
    Route("monitors", SIGNED_IN),
    Route("monitoring", READERS, of_plant),
    Route("monitoring_plan_submit", SIGNERS, of_plant),
    Route("monitoring_plan", READERS, of("plan")),
    Route("monitoring_plan_file", READERS, of("plan")),
    Route("test_notice", SIGNERS, of_plant),
    Route("test_notice_change", SIGNERS, of("notice")),
    Route("monitor_tests", READERS, of_plant),
    Route("monitor_tests_submit", SIGNERS, of_plant),
    Route("monitor_test", READERS, of("test")),
    Route("monitor_test_file", READERS, of("test")),
    Route("certification_apply", SIGNERS, of_plant),
    Route("monitoring_system", READERS, of_system()),
    Route("recertification_apply", SIGNERS, of_system()),
    Route("monitoring_system_decide", AUTHORITY, of_system("decertification")),
    Route("certification_application", READERS, of("application")),
    Route("certification_decide", AUTHORITY, of("application", "approval")),
    Route("certification_answer", SIGNERS, of("incompleteness")),
]


def of_nox(tests):
    kept = (each for each in tests.split("[[test]]")[1:] if "system_integrity" not in each)
    return "".join(f"[[test]]{each}" for each in kept).replace('"hg"', '"nox"')


def _own_plant(scene):
    """With the station's people, so that the station's plan is left to its hours."""
    seats = {
        role: Contact(scene.people[role].name, scene.people[role].email)
        for role in ("representative", "alternate")
    }
    account = world.source(7100, name=f"Monitored {SCRIPT}", units=UNITS, at=TODAY, **seats)
    for name, right in [("reading", "read"), ("preparing", "prepare"), ("signing", "sign")]:
        set_right(person=scene.people[f"{name}_agent"], account=account, right=Right(right))
    return account


def populate(scene):
    if scene.round == 1:
        scene.monitored = _own_plant(scene)
    account, location = scene.monitored, str(scene.round)
    signed = {"at": TODAY, "by": scene.people["representative"]}
    gas, flow = System(location, monitor(scene)), System(location, "flow")
    values = {"basis": "dry", "certified": None, "max_load_mw": 100 + scene.round}
    plan = give_plan(account, **values, **measuring(scene), **signed)
    days = {"first_day": date(2012, 1, 9), "last_day": date(2012, 1, 20)}
    notice = give_notice(
        signature=world.signature_of(signed["by"]),
        schedule=Schedule(source=account.source, purpose="certification", systems=[gas], **days),
        now=world.eastern(TODAY),
    )
    text = results.every(account, "2012-01-20T15:00", location=location, name=SCRIPT)
    if not scene.program.is_mercury:
        text = of_nox(text)
    text += results.one(account, "rata", "2012-01-20", parameter="moisture", location=location)
    file = results.give_results(account, text, name=SCRIPT, **signed)
    results.decide(results.apply(account, gas, **signed), "approval", at=TODAY, text=SCRIPT)
    application = results.apply(account, flow, text=SCRIPT, **signed)
    asked = {"at": TODAY, "text": SCRIPT, "answer_by": date(2012, 3, 1)}
    results.answer(results.decide(application, "incompleteness", **asked), text=SCRIPT, **signed)
    incomplete = results.apply(account, System(location, "moisture"), **signed)
    scene.certifying = {
        "plan": plan,
        "notice": notice,
        "test": file.tests.first(),
        "application": application,
        "incompleteness": results.decide(incomplete, "incompleteness", **asked),
    }
