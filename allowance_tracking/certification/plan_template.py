"""A plan to start from. It is refused until its zeros are filled in."""

import json
import re
from dataclasses import replace

from accounts.models import Source
from accounts.queries.participation import programs_of, subject_units
from allowance_tracking.certification.queries.programs import has_gases
from hgats.monitoring.guides.keys import toml_guide
from hgats.monitoring.plan import Plan
from hgats.monitoring.plan.pollutants import MEASURED, Pollutant
from hgats.tabular.guides import Guide

_FACILITY = "{facility_id}"
_HEAD = """\
# The monitoring plan of facility {facility_id}. Edit it as plain text: replace each 0, and take
# the # from the lines that apply. There is a [[location]] for each unit or stack that is monitored.
"""
_LOCATION = """
[[location]]
facility_id = {facility_id}
id = {id}
method = "cems"                 # or "sorbent_trap", or "low_mass" |mercury
basis = "dry"                   # of the gas monitors; or "wet"
max_potential_hg_ugscm = 0      # appendix A, section 2.1.7.1 |mercury
max_potential_flow_scfh = 0     # appendix A, section 2.1.4.1
max_load_mw = 0
gases = {gases} |gases
fuel = "bituminous"             # or another fuel of appendix F, table 1 |gases
diluent = "co2"                 # or "o2", with min_potential_o2_pct |gases
max_potential_co2_pct = 0       # appendix A, section 2.1.3.1 |gases
max_potential_so2_ppm = 0       # appendix A, section 2.1.1.1 |SO2
max_potential_nox_lb_mmbtu = 0  # appendix A, section 2.1.2.1 |NOx
# certified = YYYY-MM-DD        # if its monitors were certified before, under part 75
# default_moisture_pct = 0      # in place of a moisture monitor
# controls = true               # if it has a scrubber or add-on Hg controls |mercury
# hg_bias_factor = 1.0          # until an audit that you submit sets one |mercury
# flow_bias_factor = 1.0
"""
_STACKS = """
# Where units share a stack, or a unit has several, give each stack a [[location]], and each unit:
# [[unit]]
# facility_id = {facility_id}
# id = "1"
# locations = ["CS1"]
"""
_FUEL = """
# A gas or oil unit whose fuel is metered (appendices D and E) has this in place of a [[location]]:
# [[metered]]
# facility_id = {facility_id}
# id = "1"
# certified = YYYY-MM-DD        # if its meters were certified before, under part 75
# peaking = true                # with the next line, for NOx from a curve
# nox_curve = true
# [[metered.fuel]]
# kind = "pipeline_natural_gas"
# flow_unit = "hscf"
# max_flow = 0
# sampling = "monthly"
# max_potential_nox_lb_mmbtu = 0
"""
_EXAMPLE = {
    **{"facility_id": "{facility_id}", "id": "{id}", "method": '"cems"', "basis": '"wet"'},
    **{"max_potential_hg_ugscm": 9, "max_potential_flow_scfh": 30_000_000, "max_load_mw": 120},
    **{"gases": "{gases}", "fuel": '"bituminous"', "diluent": '"co2"'},
    **{"max_potential_co2_pct": 14, "max_potential_so2_ppm": 1800},
    **{"max_potential_nox_lb_mmbtu": "1.2", "certified": "2008-12-01", "default_moisture_pct": 6},
}


def plan_guide(source: Source) -> Guide:
    """Of the keys that this plant's template has. Those with no # before them are required."""
    pollutants, unit = _all_pollutants(source), source.units.first()
    blank = _location("1", pollutants)
    keys, needed = re.findall(r"(\w+) = ", blank), re.findall(r"(?m)^(\w+) = ", blank)
    example = "".join(f"{key} = {value}\n" for key, value in _EXAMPLE.items() if key in keys)
    example = example.format(
        facility_id=source.pk,
        id=json.dumps(unit.identifier if unit else "1", ensure_ascii=False),
        gases=json.dumps(_gases(pollutants)),
    )
    others = "shared stacks and metered fuel" if has_gases(source) else "shared stacks"
    guide = toml_guide(
        "plan",
        "Plan",
        f"The template has this plant's units, and the keys for {others}. The manual has the rest.",
        Plan,
        f"[[location]]\n{example}",
        only={"location": keys},
        template=template_for(source),
    )
    parts = {
        heading: [entry._replace(is_required=entry.name in needed) for entry in entries]
        for heading, entries in guide.parts.items()
    }
    return replace(guide, parts=parts)


def _all_pollutants(source: Source) -> set[Pollutant]:
    return {program.allowance.pollutant for program in programs_of(source.account)}


def _gases(pollutants: set[Pollutant]) -> list[str]:
    return [MEASURED[each].parameter for each in ("SO2", "NOx") if each in pollutants]


def template_for(source: Source) -> str:
    pollutants: dict[str, set[Pollutant]] = {}
    for program in programs_of(source.account):
        for unit in subject_units(program).filter(source=source):
            pollutants.setdefault(unit.identifier, set()).add(program.allowance.pollutant)
    parts = [_HEAD, *(_location(*each) for each in pollutants.items()), _STACKS]
    return "".join([*parts, _FUEL if has_gases(source) else ""]).replace(_FACILITY, str(source.pk))


def _location(unit: str, pollutants: set[Pollutant]) -> str:
    """A line that ends in a bar and a pollutant is only for that one."""
    gases = _gases(pollutants)
    wanted = {"", *pollutants, *(["gases"] if gases else [])}
    lines = (line.partition(" |") for line in _LOCATION.split("\n"))
    text = "\n".join(line for line, _, only in lines if only in wanted)
    return text.replace("{gases}", json.dumps(gases)).replace(
        "{id}", json.dumps(unit, ensure_ascii=False)
    )
