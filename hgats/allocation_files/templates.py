"""Empty files to fill in. The workbooks keep unit IDs as text, and explain their columns."""

from dataclasses import dataclass

from hgats.allocation_files import columns, finished, requests
from hgats.program.parameters import NotInProgram, Program
from hgats.tabular.columns import Column
from hgats.tabular.kinds import Identifier
from hgats.tabular.workbooks import Sheet, xlsx_bytes
from hgats.tabular.writing import csv_lines

TEMPLATES = ("units", "requests", "allocations")

_Meanings = dict[Column[object], str]

_STATE, _NAME = "The State's code or name.", "The plant's name."
_UNIT: _Meanings = {
    columns.FACILITY_ID: "The plant's ORIS code.",
    columns.UNIT_ID: "Text: 1, 01 and 001 are three different units.",
}


@dataclass(frozen=True)
class _Template:
    title: str
    rows_are: str
    meanings: _Meanings

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.meanings]


def template_csv(program: Program, name: str) -> str:
    """`name` is one of `TEMPLATES`."""
    return "".join(csv_lines(_template(program, name).names, []))


def template_xlsx(program: Program, name: str) -> bytes:
    template = _template(program, name)
    ids = [column.name for column in template.meanings if isinstance(column.kind, Identifier)]
    guide = [
        (column.name, "yes" if column.required else "no", meaning)
        for column, meaning in template.meanings.items()
    ]
    notes = [f"Fill in the sheet “{template.title}”, with {template.rows_are}."]
    return xlsx_bytes(
        [
            Sheet(template.title, template.names, [], text_columns=ids),
            Sheet("How to fill it in", ["Column", "Required", "Meaning"], guide, notes=notes),
        ]
    )


def templates_of(program: Program) -> list[str]:
    """Those of `TEMPLATES` that the program has a use for."""
    rule = program.allocations
    uses = {"units": rule.method == "formula", "requests": rule.set_aside == "requests"}
    return [name for name in TEMPLATES if uses.get(name, True)]


def _template(program: Program, name: str) -> _Template:
    if name not in templates_of(program):
        raise NotInProgram(f"The {program.name} takes no file of {name}.")
    if name == "units":
        return _Template("Units", "one row for each unit and year", _unit_data(program))
    if name == "requests":
        emitted = f"The {program.units} of {program.pollutant} emitted in the year before."
        meanings: _Meanings = {
            **_UNIT,
            requests.REQUESTED: "The whole number of allowances asked for.",
            requests.emitted_column(program): emitted,
        }
        return _Template("Requests", "one row for each unit that asks", meanings)
    meanings = {
        columns.state_column(program, required=False): _STATE,
        **_UNIT,
        finished.ALLOWANCES: "A whole number. The sum may not pass the State's budget.",
        columns.FACILITY_NAME: _NAME,
        finished.YEAR: "The control period, if the file has more than one.",
    }
    return _Template("Allocations", "one row for each unit", meanings)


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
