"""Plants in SO₂ and NOₓ programs, whose hours can be worked in the head.

A stack has 100,000,000 scfh and 9.0 percent CO₂, wet, of bituminous coal (Fc = 1,800).

| Heat input, F-15 | 10⁸ ÷ 1,800 × 0.09 | 5,000 mmBtu an hour |
| SO₂ at 500 ppm, F-1 | 1.660 × 10⁻⁷ × 500 × 10⁸ | 8,300 lb |
| NOₓ rate, F-6 | 1.194 × 10⁻⁷ × 1,800 × 100 ÷ 9 | 0.002388 lb/mmBtu for each ppm |
| NOₓ at 100, 92 and 84 ppm | 0.239, 0.220 and 0.201 × 5,000 | 1,195, 1,100 and 1,005 lb |
| Mercury at 2.0 µg/scm, F-28 | 9.978 × 10⁻¹⁰ × 2 × 10⁸ | 0.200 oz |

A turbine burns 10,000 hundred scf of 100,000 Btu an hour: 1,000 mmBtu. Its curve, by F-5 at
15 percent O₂ with F = 8,710, has 0.111 lb/mmBtu at 500 mmBtu (30 ppm) and 0.184 at 1,500 (50 ppm).
Halfway that is 0.148, and so 148 lb.
"""

from datetime import datetime, timedelta

from accounts.rights import OPERATOR
from accounts.sources.services.listing import Part, UnitFacts
from allowance_tracking.emissions.services.drafts import upload_hours
from compliance.models import Report
from hgats.program.obligations import Period
from hgats.registry import clock
from hgats.tabular.files import File
from tests import world
from tests.allowance_tracking.certification.plans import give_plan
from tests.allowance_tracking.emissions import steps
from tests.signing import with_password

SO2, NOX, SEASON = "CSSO2G2", "CSNOX", "CSOSG2"
Q1, Q2, Q3 = (Period(2021, quarter) for quarter in (1, 2, 3))
CERTIFIED = "certified = 2021-01-01\n"
MERCURY = 'method = "cems"\nmax_potential_hg_ugscm = 9\n'
READINGS = {"flow_scfh": 100_000_000, "co2_pct": 9, "so2_ppm": 500, "nox_ppm": 100}
GAS_SAMPLE = "facility_id,location,date,gcv_btu_hscf\n10,{},2021-04-01,100000\n"


def plant(plan, **units):
    """Each unit's programs, by its ID after a `u`: codes, or `Part`s."""
    world.travel_to("2022-01-20")
    facts = [
        UnitFacts(name[1:], programs=tuple(Part(p) if isinstance(p, str) else p for p in parts))
        for name, parts in units.items()
    ]
    account = world.source(10, state="AL", units=facts)
    with_password(world.representative(account))
    if plan:
        revise(account, plan)
    return account


def revise(account, plan):
    return give_plan(account, plan, effective=Q1, at="2021-01-02")


def stack(id="1", more="", *, units=(), certified=CERTIFIED):
    text = (
        f'[[location]]\nfacility_id = 10\nid = "{id}"\nbasis = "wet"\nfuel = "bituminous"\n'
        "max_potential_flow_scfh = 200000000\nmax_load_mw = 120\nmax_potential_co2_pct = 18\n"
        f"max_potential_so2_ppm = 1000\nmax_potential_nox_lb_mmbtu = 0.8\n{certified}{more}"
    )
    lines = (f'[[unit]]\nfacility_id = 10\nid = "{unit}"\nlocations = ["{id}"]\n' for unit in units)
    return text + "".join(lines)


def turbine(id="CT", more="peaking = true\nnox_curve = true\n", *, certified=CERTIFIED):
    return (
        f'[[metered]]\nfacility_id = 10\nid = "{id}"\n{certified}{more}[[metered.fuel]]\n'
        'name = "gas"\nkind = "pipeline_natural_gas"\nflow_unit = "hscf"\nmax_flow = 20000\n'
        'sampling = "yearly"\nmax_potential_nox_lb_mmbtu = 0.5\n'
    )


def curve_test(id="CT"):
    runs = ", ".join(
        f"{{level = {heat}, heat_input_mmbtu_hr = {heat}, nox_ppm = {ppm}, o2_pct = 15}}"
        for heat, ppm in [(500, 30), (1500, 50)] * 3
    )
    return (
        f'[[nox_test]]\nfacility_id = 10\nlocation = "{id}"\nfuels = ["gas"]\n'
        f"completed = 2021-03-01 12:00:00\nruns = [{runs}]\n"
    )


def meter_test(completed="2021-03-01 12:00:00", *, off=0, id="CT"):
    runs = ", ".join(
        f'{{level = "{level}", reference = {flow}, meter = {flow - off}}}'
        for level, flow in (("low", 5000), ("mid", 10_000), ("high", 15_000))
    )
    return (
        f'[[accuracy_test]]\nfacility_id = 10\nlocation = "{id}"\nfuel = "gas"\n'
        f"completed = {completed}\nupper_range_value = 20000\nruns = [{runs}]\n"
    )


def rows(start, count, location="1", **values):
    """Whole hours in a row, from a time such as 2021-05-01T00."""
    hours = (datetime.fromisoformat(start) + timedelta(hours=at) for at in range(count))
    common = {"facility_id": 10, "location": location, "operating_time": 1, "gross_load_mw": 100}
    return [common | {"date": at.date(), "hour": at.hour} | values for at in hours]


def read(start, count, location="1", **values):
    return rows(start, count, location, **READINGS | values)


def burned(start, count, location="CT", **values):
    return rows(
        start, count, location, **{"fuel_flow": 10_000, "nox_parameters_ok": "yes"} | values
    )


def csv(table):
    """None leaves a cell empty, and `...` leaves a column out."""
    names = dict.fromkeys(name for row in table for name in row if row[name] is not ...)
    lines = [names, *(["" if row.get(n) is None else str(row[n]) for n in names] for row in table)]
    return "".join(",".join(line) + "\n" for line in lines)


def upload(account, period, **tables):
    files = {
        role: File(f"{role}.csv", (each if isinstance(each, str) else csv(each)).encode())
        for role, each in tables.items()
    }
    result = upload_hours(
        actor=OPERATOR, source=account.source, period=period, now=clock.now(), **files
    )
    steps.work()
    return steps.fresh(result)


def certify(account, period, **tables):
    result = upload(account, period, **tables)
    assert result.faults == []
    steps.sign(result)
    steps.work()
    return steps.fresh(result)


def reports(period):
    return {
        (each.program.code, each.unit.identifier): each
        for each in Report.all_programs.filter(replaced_at=None, **period._asdict())
    }


def reported(period):
    return {key: str(each.quantity) for key, each in reports(period).items()}


def computed(result):
    return {
        (totals.program.code, unit.id): unit.quantity if unit.lack else str(unit.quantity)
        for totals in result.summary.programs
        for unit in totals.units
    }
