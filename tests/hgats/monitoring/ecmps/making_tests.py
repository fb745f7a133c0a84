"""Made-up tests in the shape of an ECMPS file. Binary floats here are only written, as JSON."""

import json

from hgats.tabular.files import File
from tests.hgats.monitoring.qa.making import SPREAD


def at(prefix, day=1, hour=9, minute=0):
    return {f"{prefix}Date": f"2010-03-{day:02}", f"{prefix}Hour": hour, f"{prefix}Minute": minute}


def summary(code, monitor="A01", day=1, **fields):
    key = "monitoringSystemId" if code == "RATA" else "componentId"
    test = {"unitId": "1", "stackPipeId": None, "testTypeCode": code, key: monitor}
    return test | {"testNumber": "T1", "testResultCode": "PASSED"} | at("end", day, 15) | fields


def cylinders(codes):
    return [{"gasLevelCode": level, "gasTypeCode": codes} for level in ("LOW", "MID", "HIGH")]


def linearity(code="LINE", gases="BALN,NO", span=100, low=(25, 25, 25), stated=(), **fields):
    """The gases are at 25, 55 and 90% of the span. `stated` are figures of the low level."""
    name = "linearity" if code == "LINE" else "hg"
    levels = [
        {
            "gasLevelCode": level,
            f"{name}InjectionData": [
                at("injection", minute=10 * turn + order)
                | {"referenceValue": percent * span / 100, "measuredValue": read * span / 100}
                for turn, read in enumerate(low if level == "LOW" else [percent] * 3)
            ],
        }
        | (dict(stated) if level == "LOW" else {})
        for order, (level, percent) in enumerate({"LOW": 25, "MID": 55, "HIGH": 90}.items())
    ]
    data = {f"{name}SummaryData": levels, "protocolGasData": cylinders(gases), "spanScaleCode": "H"}
    return summary(code, **data | fields)


def seven_days(upscale=90, read=90, stated=(), **fields):
    days = [
        at("zeroInjection", day)
        | at("upscaleInjection", day, minute=5)
        | {"zeroReferenceValue": 0, "zeroMeasuredValue": 0, "upscaleGasLevelCode": "HIGH"}
        | {"upscaleReferenceValue": upscale, "upscaleMeasuredValue": read}
        | dict(stated)
        for day in range(1, 8)
    ]
    return summary("7DAY", day=7, calibrationInjectionData=days, **fields)


def cycle(minutes, stated, high=90, **fields):
    injections = [
        at("begin")
        | at("end", minute=minutes)
        | {"gasLevelCode": level, "calibrationGasValue": gas, "injectionCycleTime": stated}
        for level, gas in (("ZERO", 0), ("HIGH", high))
    ]
    data = [{"totalTime": stated, "cycleTimeInjectionData": injections}]
    return summary("CYCLE", cycleTimeSummaryData=data, **fields)


def level(method, reference=100, monitor=100, step=0, load="H", **stated):
    """Nine runs whose differences have a deviation of `step`, and a tenth that is left out."""
    values = [(monitor + step * each, "RUNUSED") for each in SPREAD] + [(0, "NOTUSED")]
    runs = [
        {"runNumber": number, "rataReferenceValue": reference, "cemValue": read}
        | {"runStatusCode": status, "grossUnitLoad": 100 + number}
        for number, (read, status) in enumerate(values, start=1)
    ]
    return {"operatingLevelCode": load, "referenceMethodCode": method, "rataRunData": runs} | stated


def rata(*levels, stated=(), **fields):
    return summary("RATA", "S01", rataData=[{"rataSummaryData": levels, **dict(stated)}], **fields)


def text_of(*tests, **sections):
    return json.dumps({"orisCode": 10, "testSummaryData": tests} | sections, indent=1)


def file_of(*tests, **sections):
    return File("qa.json", text_of(*tests, **sections).encode())
