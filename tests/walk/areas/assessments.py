from tests.allowance_tracking.assessments.steps import assessed, example
from tests.walk.scene import FORMULA, PREPARERS, READERS, SCRIPT, Route, of_station


def of(name, *more):
    return lambda scene: [scene.assessments[name].pk, *more]


ROUTES = [
    Route("assessments", READERS, of_station),
    Route("start_assessment", PREPARERS, lambda scene: [scene.station.number, "da"]),
    Route("assessment", READERS, of("dc")),
    Route("assessment", READERS, of("fuels"), query="?fuels"),
    Route("assessment", READERS, of("faulty"), query="?faulty"),
    Route("assessment_sheet", READERS, of("fuels", "1-2010q3")),
    Route("assessment_upload", READERS, of("dc", "plan")),
    Route("assessment_file", READERS, of("fuels", "fuels.csv")),
    Route("discard_assessment", PREPARERS, of("faulty")),
]


def at_station(subject, **replaced):
    texts = example(subject)
    for old, new in {"9001": "10", "901": "10", **replaced}.items():
        texts = {role: text.replace(old, new) for role, text in texts.items()}
    return texts


def populate(scene):
    if scene.round == 1:
        names = {"CT1": SCRIPT, '"oil"': f'"{FORMULA}"', ",oil,": f",{FORMULA},"}
        fuels = at_station("fuels", **names)
        scene.assessments = {
            "fuels": assessed(scene.station, "fuels", fuels),
            "dc": assessed(scene.station, "dc", at_station("dc", B1=SCRIPT), name=SCRIPT),
        }
        faults = [fault for each in scene.assessments.values() for fault in each.faults]
        assert not faults, faults
    scene.assessments["faulty"] = assessed(scene.station, "dc", {"plan": SCRIPT}, name=SCRIPT)
