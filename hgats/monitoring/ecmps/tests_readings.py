"""The raw readings of an ECMPS test: its injections, or its runs."""

from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from typing import Any

from pydantic import ValidationError

from hgats.errors import BadInput
from hgats.monitoring.ecmps.reading import Node
from hgats.monitoring.ecmps.tests_monitors import PassedOver, methods_of
from hgats.monitoring.exact import rounded
from hgats.monitoring.qa.monitors import Load
from hgats.monitoring.qa.records import Injection, Kind, Level, Run
from hgats.monitoring.status import Parameter
from hgats.program.validation import R, faults_of

LEVELS: dict[str, Level] = {"ZERO": "zero", "LOW": "low", "MID": "mid", "HIGH": "high"}
_LOADS: dict[str, Load] = {"L": "low", "M": "mid", "H": "high"}
_USES = {"RUNUSED": {}, "NOTUSED": {"used": False}, "IGNORED": {"valid": False}}
_PI = Decimal("3.14159265358979")


def record_at(node: Node, record: type[R], **fields: Any) -> R:
    try:
        return record.model_validate(fields)
    except ValidationError as error:
        causes = (f"{each.column or ''} {each.cause}".strip() for each in faults_of(error))
        raise BadInput(map(node.fault, causes)) from None


def gas_levels(test: Node) -> list[Node]:
    return test.children("linearitySummaryData", "hgSummaryData")


def days_of(test: Node) -> list[tuple[Node, str]]:
    """Each day twice, with the prefix of one injection's keys."""
    days = test.children("calibrationInjectionData")
    return [(day, side) for day in days for side in ("zero", "upscale")]


def cycle_injections(test: Node) -> list[Node]:
    summaries = test.children("cycleTimeSummaryData")
    return [each for summary in summaries for each in summary.children("cycleTimeInjectionData")]


def load_levels(test: Node) -> dict[Load | None, Node]:
    """The load of an audit at one level does not matter."""
    levels = [at for rata in test.children("rataData") for at in rata.children("rataSummaryData")]
    if len(levels) == 1:
        return {None: levels[0]}
    found: dict[Load | None, Node] = {}
    for at in levels:
        if found.setdefault(at.choice("operatingLevelCode", _LOADS), at) is not at:
            raise at.refusal("is that of another level too", "operatingLevelCode")
    return found


def stack_area(level: Node) -> Decimal | None:
    diameter = level.number_or_none("stackDiameter")
    return rounded(_PI * diameter**2 / 4, 1) if diameter else None


def injections_of(test: Node, kind: Kind) -> Iterator[Injection]:
    if kind == "cycle_time":
        yield from map(_timed, cycle_injections(test))
    elif kind == "seven_day_calibration":
        yield from (_of_a_day(day, side) for day, side in days_of(test))
    else:
        for level in gas_levels(test):
            for each in level.children("linearityInjectionData", "hgInjectionData"):
                yield record_at(
                    each,
                    Injection,
                    level=level.choice("gasLevelCode", LEVELS),
                    reference=each.number("referenceValue"),
                    response=each.number("measuredValue"),
                    at=each.moment("injection"),
                )


def _of_a_day(day: Node, side: str) -> Injection:
    return record_at(
        day,
        Injection,
        level="zero" if side == "zero" else day.choice("upscaleGasLevelCode", LEVELS),
        reference=day.number(f"{side}ReferenceValue"),
        response=day.number(f"{side}MeasuredValue"),
        at=day.moment(f"{side}Injection"),
    )


def _timed(injection: Node) -> Injection:
    minutes = (injection.moment("end") - injection.moment("begin")) // timedelta(minutes=1)
    if minutes < 0:
        raise injection.refusal("ends before it begins")
    # The times have no seconds, so the response may have taken a minute more than they show.
    minutes += injection.number_or_none("injectionCycleTime") == minutes + 1
    return record_at(
        injection,
        Injection,
        level=injection.choice("gasLevelCode", LEVELS),
        reference=injection.number("calibrationGasValue"),
        minutes=minutes,
    )


def audit_of(test: Node, parameter: Parameter) -> dict[str, Any]:
    """The fields of a RATA's record."""
    levels, methods = load_levels(test), methods_of(test)
    if len(levels) > 1 and parameter != "flow":
        raise PassedOver("only a flow monitor's audit is judged at several loads")
    factors = (at.number_or_none("biasAdjustmentFactor") for at in levels.values())
    fields: dict[str, Any] = {
        "runs": [run for load, at in levels.items() for run in _runs(at, load)],
        "default_bias_factor": Decimal("1.250" if parameter == "hg" else "1.111") in factors,
    }
    if parameter == "nox":
        if levels and not methods:
            raise PassedOver("with no referenceMethodCode, it may be in ppm or in lb/mmBtu")
        fields["nox_diluent"] = any("," in method for method in methods)
    if parameter == "flow":
        areas = (stack_area(at) or at.number_or_none("stackArea") for at in levels.values())
        fields["stack_area_ft2"] = next(filter(None, areas), None)
    return fields


def _runs(level: Node, load: Load | None) -> Iterator[Run]:
    numbered: dict[int, Node] = {}
    for run in level.children("rataRunData"):
        if numbered.setdefault(run.whole("runNumber", 0, 99), run) is not run:
            raise run.refusal("is that of another run too", "runNumber")
    for _, run in sorted(numbered.items()):
        use = run.choice("runStatusCode", _USES)
        if use and None in (run.raw("rataReferenceValue"), run.raw("cemValue")):
            yield Run(reference=Decimal(0), monitor=Decimal(0), valid=False, load=load)
        else:
            reference, monitor = run.number("rataReferenceValue"), run.number("cemValue")
            yield record_at(run, Run, reference=reference, monitor=monitor, load=load, **use)
