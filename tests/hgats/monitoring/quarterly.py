"""Made-up quarterly emissions files, in the fields of the EPA's easey-emissions-api."""

import json

from hgats.tabular.files import File


def value(code, reading, modc="01", adjusted=None, **more):
    given = {"unadjustedHourlyValue": reading, "adjustedHourlyValue": adjusted, "modcCode": modc}
    return {"parameterCode": code, **given, **more}


def hour(at, *values, day="2021-04-01", unit="1", derived=(), **more):
    """`derived` has the file's own figures by their codes."""
    return {
        "unitId": unit,
        "stackPipeId": None,
        "date": day,
        "hour": at,
        "operatingTime": 1,
        "hourLoad": 100,
        "loadUnitsOfMeasureCode": "MW",
        "monitorHourlyValueData": [each for each in values if each["parameterCode"] != "HGC"],
        "matsMonitorHourlyValueData": [each for each in values if each["parameterCode"] == "HGC"],
        "derivedHourlyValueData": [
            each if isinstance(each, dict) else value(code, None, None, each)
            for code, each in dict(derived).items()
        ],
        **more,
    }


def stack(**changed):
    """Those of `tests.allowance_tracking.emissions.gases`: 5,000 mmBtu, 8,300 and 1,195 lb."""
    usual = {
        "FLOW": value("FLOW", 100_000_000, adjusted=100_000_000),
        "CO2C": value("CO2C", 9),
        "SO2C": value("SO2C", 500, adjusted=500),
        "NOXC": value("NOXC", 100),
        "HGC": value("HGC", "2.04E0"),
    }
    return list((usual | changed).values())


def gas(rate=10_000, source="0", **more):
    flow = {
        "fuelCode": "PNG",
        "fuelUsageTime": 1,
        "volumetricFlowRate": rate,
        "volumetricUnitsOfMeasureCode": "HSCF",
        "sourceOfDataVolumetricCode": source,
    }
    return {"hourlyFuelFlowData": [flow | more]}


def text(*hours, year=2021, quarter=2, **more):
    whole = {"orisCode": 10, "year": year, "quarter": quarter, "hourlyOperatingData": hours}
    return json.dumps(whole | more)


def file(*hours, name="q.json", **more):
    return File(name, text(*hours, **more).encode())
