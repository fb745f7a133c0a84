"""The columns of the allocation files, under our names and those that others give them."""

from hgats.program.baselines import Cogeneration
from hgats.program.identifiers import MAX_FACILITY_ID, MAX_UNIT_ID_LENGTH, UnitKey
from hgats.program.parameters import Program
from hgats.program.rules import FIRST_YEAR, LAST_YEAR
from hgats.program.serials import LAST_NUMBER
from hgats.tabular import epa_names
from hgats.tabular.columns import Column
from hgats.tabular.kinds import Choice, Day, Identifier, Number, Text, Whole
from hgats.tabular.reading import Row

ALLOWANCE_COUNT = Whole(most=LAST_NUMBER)

FACILITY_ID = Column(
    "facility_id",
    Whole(1, MAX_FACILITY_ID),
    aliases=(*epa_names.FACILITY_ID, "Plant ID", "Plant code"),
)
UNIT_ID = Column(
    "unit_id", Identifier(MAX_UNIT_ID_LENGTH), aliases=(*epa_names.UNIT_ID, "Unit", "Boiler ID")
)
FACILITY_NAME = Column("facility_name", Text(200), required=False, aliases=("Plant name",))
YEAR = Column("year", Whole(FIRST_YEAR, LAST_YEAR), aliases=(*epa_names.YEAR, "Calendar year"))
HEAT_INPUT = Column("heat_input_mmbtu", Number(), aliases=epa_names.HEAT_INPUT)
LIGNITE = Column("lignite_mmbtu", Number(), required=False, aliases=("Lignite",))
SUBBITUMINOUS = Column("subbituminous_mmbtu", Number(), required=False, aliases=("Subbituminous",))
# A spreadsheet in the United States saves 6/1/1974, and either reading is in the same year.
COMMENCED = Column(
    "commenced_operation", Day(assume_month_first=True), required=False, aliases=("Commenced",)
)
GROSS_OUTPUT = Column(
    "gross_output_mwh",
    Number(),
    required=False,
    aliases=(*epa_names.GROSS_LOAD_MWH, "Gross output"),
)
_NO_COGENERATION = dict.fromkeys(("no", "none", "false"))
COGENERATION = Column(
    "cogeneration",
    Choice(
        {kind.value: kind for kind in Cogeneration} | _NO_COGENERATION, "boiler, turbine or empty"
    ),
    required=False,
)
STEAM = Column("steam_mmbtu", Number(), required=False)
GENERATOR_ID = Column("generator_id", Identifier(MAX_UNIT_ID_LENGTH), required=False)
MONTHS = Column(epa_names.MONTHS_REPORTED[0], Whole(0, 12), False, epa_names.MONTHS_REPORTED)

REQUIRED_OF_UNITS = (FACILITY_ID, UNIT_ID, YEAR, HEAT_INPUT)
OPTIONAL_OF_UNITS = (
    *(LIGNITE, SUBBITUMINOUS, COMMENCED, GROSS_OUTPUT),
    *(COGENERATION, STEAM, FACILITY_NAME, GENERATOR_ID),
)


def state_column(program: Program, *, required: bool = True) -> Column[str]:
    """A State of this program, by its code or its name."""
    names = {budget.name: state for state, budget in program.budgets.items()}
    kind = Choice(names | {state: state for state in program.budgets}, "a State of this program")
    return Column("state", kind, required, aliases=(*epa_names.STATE, "Jurisdiction"))


def unit_of(row: Row) -> UnitKey | None:
    """None if either of its cells could not be read."""
    facility_id, unit_id = row.get(FACILITY_ID), row.get(UNIT_ID)
    return UnitKey(facility_id, unit_id) if facility_id and unit_id else None


def place_of(earlier: Row, seen_from: Row) -> str:
    elsewhere = f" of {earlier.file}" if earlier.file != seen_from.file else ""
    return f"line {earlier.line}{elsewhere}"


def repeat_hint(unit: UnitKey) -> str:
    if not unit.unit_id.isdigit():
        return ""
    return f" (did a spreadsheet turn another unit's ID, such as 0{unit.unit_id}, into a number?)"
