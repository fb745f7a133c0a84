"""Which monitor an ECMPS test is of. It gives only an ID, which the plan explains."""

import re
from collections import defaultdict

from hgats.monitoring.ecmps.reading import Node
from hgats.monitoring.plan import Location
from hgats.monitoring.qa.monitors import Monitor
from hgats.monitoring.qa.records import PARAMETER_NAMES
from hgats.monitoring.status import Parameter

_GASES: dict[str, Parameter] = {
    "SO2": "so2",
    "NO": "nox",
    "NO2": "nox",
    "NOX": "nox",
    "CO2": "co2",
    "O2": "o2",
    "AIR": "o2",
}
_METHODS: dict[str, set[Parameter]] = {
    "[DM]?2[FG]?[HJ]?": {"flow"},
    "3[AB]?": {"co2", "o2"},
    "4": {"moisture"},
    "6[AC]?": {"so2"},
    "(7[ACDE]?|20)(,3[AB]?)?": {"nox"},
    "OH|29|30[AB]": {"hg"},
}
"""The reference methods that ECMPS allows for each kind of system."""
_IN_PERCENT = {"co2", "o2"}

Signs = set[frozenset[Parameter]]


class PassedOver(Exception):
    """A test can't be judged. The message says why."""


def id_of(test: Node) -> tuple[str, str]:
    """A RATA is of a system, and any other test of a component."""
    if test.code("testTypeCode") == "RATA":
        return "system", test.code("monitoringSystemId")
    return "component", test.code("componentId")


def methods_of(test: Node) -> list[str]:
    levels = (at for rata in test.children("rataData") for at in rata.children("rataSummaryData"))
    return [
        code.replace(" ", "") for at in levels if (code := at.code_or_none("referenceMethodCode"))
    ]


def signs_of(test: Node) -> list[set[Parameter]]:
    """Each is a set of parameters that the monitor's must be among."""
    if (code := test.code("testTypeCode")).startswith("HG"):
        return [{"hg"}]
    levels: defaultdict[str | None, set[Parameter]] = defaultdict(set)
    for cylinder in test.children("protocolGasData"):
        codes = map(str.strip, (cylinder.code_or_none("gasTypeCode") or "").split(","))
        level = cylinder.code_or_none("gasLevelCode")
        # Air is the high gas of an O₂ monitor, and the zero gas of any other.
        named = (each for each in codes if each != "AIR" or level == "HIGH")
        levels[level] |= {_GASES[each] for each in named if each in _GASES}
    gases = [each for each in levels.values() if each]
    if code == "RATA":  # Its cylinders are the reference method's, and only tell CO₂ from O₂.
        signs = [
            next((of for form, of in _METHODS.items() if re.fullmatch(form, method)), set())
            for method in methods_of(test)
        ]
        diluents = {gas for each in gases for gas in each if gas in _IN_PERCENT}
        return [*signs, diluents] if diluents and _IN_PERCENT in signs else signs
    summaries = test.children("linearitySummaryData")
    injections = (each for at in summaries for each in at.children("linearityInjectionData"))
    is_in_ppm = any((each.number_or_none("referenceValue") or 0) > 100 for each in injections)
    return [each - _IN_PERCENT for each in gases] if is_in_ppm else gases


def monitor_of(test: Node, signs: Signs, location: Location | None) -> Monitor:
    """By the plan, or else by the signs of all the file's tests of that ID."""
    what, name = id_of(test)
    for monitor in location.monitors if location else ():
        if (getattr(monitor, what) or "").upper() != name:
            continue
        if monitor.backup:
            raise PassedOver(f"{what} {name} is a backup monitor")
        for sign in signs_of(test):
            if sign and monitor.parameter not in sign:
                planned = PARAMETER_NAMES[monitor.parameter]
                raise test.refusal(
                    f"is a test of {_either(sign)}, but the plan's {what} {name} is for {planned}"
                )
        return monitor
    possible = set(frozenset.intersection(*signs)) if signs else set()
    if len(possible) == 1:
        return Monitor(parameter=possible.pop())
    doubt = f"whether it is for {_either(possible)}" if possible else "what it measures"
    raise PassedOver(f"{what} {name} is not among a plan's monitors, and nothing shows {doubt}")


def _either(parameters: set[Parameter]) -> str:
    return " or ".join(name for each, name in PARAMETER_NAMES.items() if each in parameters)
