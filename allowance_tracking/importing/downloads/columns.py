"""The downloads' columns, which messages call by the names of the EPA's API."""

from dataclasses import replace

from hgats.allocation_files import columns as common
from hgats.allocation_files import epa
from hgats.program.identifiers import MAX_ACCOUNT_NUMBER_LENGTH
from hgats.program.serials import LAST_NUMBER
from hgats.tabular import epa_names as names
from hgats.tabular.columns import Column, Columns, Header
from hgats.tabular.epa_downloads import subject_of, wrong_download
from hgats.tabular.kinds import Identifier, Text, Whole


def _count(name: str, aliases: tuple[str, ...]) -> Column[int]:
    return Column(name, common.ALLOWANCE_COUNT, required=False, aliases=aliases)


def _text(name: str, aliases: tuple[str, ...], most: int | None = None) -> Column[str]:
    return Column(name, Text(most), required=False, aliases=aliases)


PROGRAM = _text("programCodeInfo", names.PROGRAM, most=12)
ACCOUNT = Column("accountNumber", Identifier(MAX_ACCOUNT_NUMBER_LENGTH), aliases=names.ACCOUNT)
ACCOUNT_NAME = _text("accountName", names.ACCOUNT_NAME, most=200)
ACCOUNT_TYPE = _text("accountType", names.ACCOUNT_TYPE)
FACILITY_NAME = common.FACILITY_NAME
FACILITY_ID = replace(common.FACILITY_ID, required=False)
STATE = replace(epa.STATE, required=False)
PARTIES = _text("ownerOperator", names.OWNER_OPERATOR)
OWNER, OPERATOR = _text("Owner", names.OWNER), _text("Operator", names.OPERATOR)

YEAR = replace(common.YEAR, aliases=(*names.COMPLIANCE_YEAR, *common.YEAR.aliases))
UNITS = _text("unitsAffected", names.UNITS_AFFECTED)
ALLOCATED = _count("allocated", names.ALLOCATED)
BANKED = _count("bankedHeld", names.BANKED)
CURRENT = _count("currentHeld", names.CURRENT)
HELD = _count("totalAllowancesHeld", names.HELD)
EMITTED = Column("complianceYearEmissions", common.ALLOWANCE_COUNT, aliases=names.EMITTED)
OTHER_DEDUCTIONS = _count("otherDeductions", names.OTHER_DEDUCTIONS)
DEDUCTED = _count("totalAllowancesDeducted", names.DEDUCTED)
CARRIED_OVER = _count("carriedOver", names.CARRIED_OVER)
EXCESS = _count("excessEmissions", names.EXCESS)

VINTAGE = Column("vintageYear", common.YEAR.kind, aliases=names.VINTAGE)
FIRST = Column("startBlock", Whole(1, LAST_NUMBER), aliases=names.FIRST_SERIAL)
LAST = Column("endBlock", FIRST.kind, aliases=names.LAST_SERIAL)
QUANTITY = _count("totalBlock", names.BLOCK_TOTAL)

PLANT_ID, UNIT_ID = common.FACILITY_ID, common.UNIT_ID
PLANT_STATE = epa.STATE
PROGRAMS = _text("Program(s)", names.PROGRAM)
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
    subject = subject_of(header)
    if subject == "holdings":
        return HOLDINGS
    if subject == "compliance":
        if not header.has(*HELD.names, *BANKED.names, *CURRENT.names):
            raise header.refusal("this column is missing", HELD.name)
        return COMPLIANCE
    if subject == "transactions":
        raise wrong_download(header, "of transactions", "the one of holdings")
    if header.has(*UNIT_ID.names) and header.has(
        *COMMERCIAL_OPERATION.names, *PARTIES.names, *OWNER.names
    ):
        return FACILITIES
    if subject == "emissions" and header.has(*names.HEAT_INPUT, *names.MATS_HEAT_INPUT):
        raise wrong_download(header, "of emissions", "compliance, holdings or facilities")
    raise header.refusal(
        f"this is no download of compliance (with {EMITTED.name}), of holdings (with "
        f"{FIRST.name}) or of facilities (with {COMMERCIAL_OPERATION.name})"
    )
