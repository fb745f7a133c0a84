"""Empty files to fill in. The workbooks keep unit IDs as text, and explain their columns."""

from hgats.allocation_files import columns, finished, requests
from hgats.program.parameters import NotInProgram, Program
from hgats.tabular.columns import Column
from hgats.tabular.guides import Guide, table_guide

TEMPLATES = ("units", "requests", "allocations")

_Meanings = dict[Column[object], str]

_STATE, _NAME = "The State's code or name.", "The plant's name."
_UNIT: _Meanings = {
    columns.FACILITY_ID: "The plant's ORIS code.",
    columns.UNIT_ID: "Text: 1, 01 and 001 are three different units.",
}


def template_csv(program: Program, name: str) -> str:
    """`name` is one of `TEMPLATES`."""
    return guide_to(program, name).templates[f"{name}.csv"]().decode()


def template_xlsx(program: Program, name: str) -> bytes:
    return guide_to(program, name).templates[f"{name}.xlsx"]()


def templates_of(program: Program) -> list[str]:
    """Those of `TEMPLATES` that the program has a use for."""
    rule = program.allocations
    uses = {"units": rule.method == "formula", "requests": rule.set_aside == "requests"}
    return [name for name in TEMPLATES if uses.get(name, True)]


def guide_to(program: Program, name: str, state: str = "") -> Guide:
    if name not in templates_of(program):
        raise NotInProgram(f"The {program.name} takes no file of {name}.")
    unit = {"state": state or min(program.budgets), "facility_id": 9001, "unit_id": "1"}
    if name == "units":
        years = range(program.baseline.first_year, program.baseline.last_year + 1)
        rows = [unit | {"year": year, "heat_input_mmbtu": 8_500_000} for year in years]
        note = "A row for each unit and year. The EPA's downloads need no template."
        return table_guide(name, "Units", note, _unit_data(program), rows)
    if name == "requests":
        emitted = f"The {program.units} of {program.pollutant} emitted in the year before."
        meanings: _Meanings = {
            **_UNIT,
            requests.REQUESTED: "The whole number of allowances asked for.",
            requests.emitted_column(program): emitted,
        }
        row = unit | {requests.REQUESTED.name: 12, requests.emitted_column(program).name: 12}
        return table_guide(name, "Requests", "A row for each unit that asks.", meanings, [row])
    meanings = {
        columns.state_column(program, required=False): _STATE,
        **_UNIT,
        finished.ALLOWANCES: "A whole number. The sum may not pass the State's budget.",
        columns.FACILITY_NAME: _NAME,
        finished.YEAR: "The control period, if the file has more than one.",
    }
    rows = [unit | {"allowances": 12}, unit | {"unit_id": "2", "allowances": 8}]
    return table_guide(name, "Allocations", "A row for each unit.", meanings, rows)


def _unit_data(program: Program) -> _Meanings:
    rule = program.baseline
    years, later = (
        f"{rule.first_year} to {rule.last_year}.",
        f"For units from {rule.later_units_from} on",
    )
    meanings: _Meanings = {
        columns.state_column(program): _STATE,
        **_UNIT,
        columns.YEAR: f"{years} {later}, every year." if rule.later_unit_years else years,
        columns.HEAT_INPUT: "All of that year's heat input, in mmBtu.",
        columns.LIGNITE: "The part of it that came from lignite.",
        columns.SUBBITUMINOUS: "The part of it that came from subbituminous coal.",
        columns.COMMENCED: f"As YYYY-MM-DD. Empty means before {rule.later_units_from}.",
        columns.GROSS_OUTPUT: f"{later}: the generator's whole gross output, in MWh.",
        columns.COGENERATION: f"{later}: boiler, turbine, or empty for no cogeneration.",
        columns.STEAM: f"{later} that cogenerate: the heat of the steam, in mmBtu.",
        columns.FACILITY_NAME: _NAME,
        columns.GENERATOR_ID: "The same for the units of a plant that share a generator.",
    }
    unused: list[Column[object]] = []
    if not rule.speaks_of_coal:
        unused += [columns.LIGNITE, columns.SUBBITUMINOUS]
    if not rule.later_unit_years:
        unused += [columns.GROSS_OUTPUT, columns.COGENERATION, columns.STEAM, columns.GENERATOR_ID]
    return {column: meaning for column, meaning in meanings.items() if column not in unused}
