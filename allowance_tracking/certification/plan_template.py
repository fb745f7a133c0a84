"""A plan to start from. It is refused until its zeros are filled in."""

import json

from accounts.models import Source
from accounts.queries.participation import programs_of, subject_units
from allowance_tracking.certification.queries.programs import has_gases
from hgats.monitoring.plan.pollutants import MEASURED, Pollutant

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
_KEYS = {
    "facility_id": ("The plant's ORIS code", "{facility_id}"),
    "id": ("The ID of a unit or stack, in quotation marks", '"1"'),
    "method": ('"cems", "sorbent_trap" or "low_mass"', '"cems"'),
    "basis": ('"wet" or "dry", of the gas monitors', '"wet"'),
    "max_potential_hg_ugscm": ("The maximum potential Hg, in µg/scm", "9"),
    "max_potential_flow_scfh": ("The maximum potential flow, in scfh", "30000000"),
    "max_load_mw": ("The maximum hourly load, in MW", "120"),
    "gases": ("The gases that are monitored", "{gases}"),
    "fuel": ("What is usually burned, from table 1 of appendix F", '"bituminous"'),
    "diluent": ('"co2" or "o2"', '"co2"'),
    "max_potential_co2_pct": ("The maximum potential CO₂, in percent", "14"),
    "max_potential_so2_ppm": ("The maximum potential SO₂, in ppm", "1800"),
    "max_potential_nox_lb_mmbtu": ("The maximum potential NOₓ rate", "1.2"),
    "certified": ("Optional: the day of an earlier certification under part 75", "2008-12-01"),
    "default_moisture_pct": ("Optional: in place of a moisture monitor", "6"),
}
"""What each means, and its value in the example."""


def keys_for(source: Source) -> list[tuple[str, str]]:
    """Those that this plant's template has."""
    template = _location("1", _all_pollutants(source))
    return [(key, about) for key, (about, _) in _KEYS.items() if f"{key} = " in template]


def example_for(source: Source) -> str:
    text = "\n".join(["[[location]]", *(f"{k} = {_KEYS[k][1]}" for k, _ in keys_for(source))])
    return text.format(facility_id=source.pk, gases=json.dumps(_gases(_all_pollutants(source))))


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
