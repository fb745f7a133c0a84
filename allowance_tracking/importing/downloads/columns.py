"""The downloads' columns, under the names of the EPA's API and of its files."""

from dataclasses import replace

from hgats.allocation_files import columns as common
from hgats.allocation_files import epa
from hgats.errors import BadInput, Fault
from hgats.program.identifiers import MAX_ACCOUNT_NUMBER_LENGTH
from hgats.program.serials import LAST_NUMBER
from hgats.tabular.columns import Column, Columns, Header
from hgats.tabular.kinds import Identifier, Text, Whole


def _count(name: str, *aliases: str) -> Column[int]:
    return Column(name, common.ALLOWANCE_COUNT, required=False, aliases=aliases)


def _text(name: str, *aliases: str, most: int | None = None) -> Column[str]:
    return Column(name, Text(most), required=False, aliases=aliases)


PROGRAM = _text("programCodeInfo", "Program Code", "Program", "prgCode", most=12)
ACCOUNT = Column("accountNumber", Identifier(MAX_ACCOUNT_NUMBER_LENGTH), aliases=("Account",))
ACCOUNT_NAME = _text("accountName", most=200)
ACCOUNT_TYPE = _text("accountType")
FACILITY_NAME = common.FACILITY_NAME
FACILITY_ID = replace(common.FACILITY_ID, required=False)
STATE = replace(epa.STATE, required=False, aliases=("stateCode",))
PARTIES = _text("ownerOperator", "Owner/Operator(s)")
OWNER, OPERATOR = _text("Owner"), _text("Operator")

YEAR = replace(common.YEAR, aliases=("Compliance Year", *common.YEAR.aliases))
UNITS = _text("unitsAffected", "Affected Units")
ALLOCATED = _count("allocated", "Compliance Year Allowances Allocated", "Allowances Allocated")
BANKED = _count("bankedHeld", "Banked Allowances")
CURRENT = _count("currentHeld")
HELD = _count(
    "totalAllowancesHeld",
    "Total Allowances Held in Account at Trading Deadline",
    "Total Allowances Held at Trading Deadline",
)
EMITTED = Column(
    "complianceYearEmissions",
    common.ALLOWANCE_COUNT,
    aliases=("Compliance Year Emissions (tons)", "Emissions (short tons)", "Emissions (tons)"),
)
OTHER_DEDUCTIONS = _count("otherDeductions")
DEDUCTED = _count("totalAllowancesDeducted")
CARRIED_OVER = _count("carriedOver", "Allowances Carried Over")
EXCESS = _count("excessEmissions", "Excess Emissions (short tons)", "Excess Emissions (tons)")

VINTAGE = Column("vintageYear", common.YEAR.kind, aliases=("Allowance Vintage Year", "Vintage"))
_SERIAL = Whole(1, LAST_NUMBER)
FIRST = Column("startBlock", _SERIAL, aliases=("Serial Number Start", "Start Serial Number"))
LAST = Column("endBlock", _SERIAL, aliases=("Serial Number End", "End Serial Number"))
QUANTITY = _count("totalBlock", "Allowance Block Total")

PLANT_ID, UNIT_ID = common.FACILITY_ID, common.UNIT_ID
PLANT_STATE = replace(STATE, required=True)
PROGRAMS = _text("Program(s)", *PROGRAM.names)
COMMERCIAL_OPERATION = epa.COMMERCIAL_OPERATION

_OF_AN_ACCOUNT = (PROGRAM, ACCOUNT, ACCOUNT_NAME, ACCOUNT_TYPE, FACILITY_NAME, FACILITY_ID, STATE)
_OWNERS = (PARTIES, OWNER, OPERATOR)
COMPLIANCE: Columns = (
    *(*_OF_AN_ACCOUNT, *_OWNERS, YEAR, UNITS, ALLOCATED, BANKED, CURRENT, HELD, EMITTED),
    *(OTHER_DEDUCTIONS, DEDUCTED, CARRIED_OVER, EXCESS),
)
HOLDINGS: Columns = (*_OF_AN_ACCOUNT, *_OWNERS, VINTAGE, FIRST, LAST, QUANTITY)
FACILITIES: Columns = (
    *(PLANT_STATE, PLANT_ID, UNIT_ID, YEAR, FACILITY_NAME, PROGRAMS, *_OWNERS),
    *(COMMERCIAL_OPERATION, epa.PRIMARY_FUEL, epa.SECONDARY_FUEL, epa.OPERATING_STATUS),
)
ANY: Columns = tuple(dict.fromkeys((*COMPLIANCE, *HOLDINGS, *FACILITIES)))


def columns_of(header: Header) -> Columns:
    """`COMPLIANCE`, `HOLDINGS` or `FACILITIES`, by the headings."""

    def refusal(cause: str, column: str | None = None) -> BadInput:
        return BadInput([Fault(cause, header.line, column, header.file)])

    if header.has("transactionId", "transactionType", "transactionDate"):
        raise refusal("this is a download of transactions; give the one of holdings")
    if header.has(*FIRST.names, *LAST.names, *VINTAGE.names):
        return HOLDINGS
    if header.has(*EMITTED.names, *HELD.names, *DEDUCTED.names, *UNITS.names):
        if not header.has(*HELD.names, *BANKED.names, *CURRENT.names):
            raise refusal("this column is missing", HELD.name)
        return COMPLIANCE
    if header.has(*UNIT_ID.names) and header.has(
        COMMERCIAL_OPERATION.name, *PARTIES.names, OWNER.name
    ):
        return FACILITIES
    raise refusal(
        f"this is no download of compliance (with {EMITTED.name}), of holdings (with "
        f"{FIRST.name}) or of facilities (with {COMMERCIAL_OPERATION.name})"
    )
