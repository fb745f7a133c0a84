"""A guide to each of the three downloads, for a program that comes from another registry."""

from allowance_tracking.importing.downloads import columns as c
from hgats.allocation_files import epa
from hgats.program.identifiers import compliance_account_number
from hgats.program.parameters import Program
from hgats.tabular.columns import Column, Columns
from hgats.tabular.guides import Guide, Meanings, table_guide

_Cells = dict[Column[object], object]
_FACILITY = 9001
_MEANINGS: Meanings = {
    c.PROGRAM: "The program's code.",
    c.ACCOUNT: "12 digits and letters.",
    c.ACCOUNT_NAME: "The account's name.",
    c.ACCOUNT_TYPE: "It marks an account for surrendered or retired allowances.",
    c.FACILITY_NAME: "The plant's name.",
    **dict.fromkeys((c.FACILITY_ID, c.PLANT_ID), "The plant's ORIS code."),
    **dict.fromkeys((c.STATE, c.PLANT_STATE), "The State's code."),
    c.PARTIES: "Like Example Power (Owner)|Example Services (Operator).",
    c.OWNER: "Or the owners alone, with | between two.",
    c.OPERATOR: "And the operators alone.",
    c.YEAR: "The control period.",
    c.UNITS: "The units' IDs, with commas between them.",
    c.ALLOCATED: "The allowances allocated for the year.",
    c.BANKED: "Held at the deadline, of earlier vintages.",
    c.CURRENT: "Held at the deadline, of the year's vintage.",
    c.HELD: "All held at the deadline. Give this, or the two before.",
    c.EMITTED: "The year's emissions, as a whole number.",
    c.OTHER_DEDUCTIONS: "Empty or 0.",
    c.DEDUCTED: "The allowances deducted.",
    c.CARRIED_OVER: "The allowances left afterwards.",
    c.EXCESS: "The emissions that no allowance covered.",
    c.VINTAGE: "The block's vintage.",
    c.FIRST: "Its first serial number, without the vintage.",
    c.LAST: "Its last.",
    c.QUANTITY: "How many it has.",
    c.UNIT_ID: "Text: 1, 01 and 001 are three different units.",
    c.PROGRAMS: "The codes of the unit's programs.",
    c.COMMERCIAL_OPERATION: "As YYYY-MM-DD. The column must be there, or one of owners.",
    epa.PRIMARY_FUEL: "Such as Coal.",
    epa.SECONDARY_FUEL: "Any other fuels.",
    epa.OPERATING_STATUS: "Such as Operating, or Operating (Retired 06/01/2015).",
}


def guides_for(program: Program) -> list[Guide]:
    year, state = program.first_control_period, min(program.budgets)
    account: _Cells = {
        c.PROGRAM: program.code,
        c.ACCOUNT: compliance_account_number(_FACILITY),
        c.ACCOUNT_NAME: "Example Station",
        c.STATE: state,
    }
    result = {c.YEAR: year, c.UNITS: "1", c.HELD: 100, c.EMITTED: 80}
    block: _Cells = {c.VINTAGE: year, c.FIRST: 1, c.LAST: 100}
    unit = {
        **{c.PLANT_STATE: state, c.PLANT_ID: _FACILITY, c.UNIT_ID: "1", c.YEAR: year},
        **{c.PROGRAMS: program.code, c.COMMERCIAL_OPERATION: "1985-06-01"},
        epa.PRIMARY_FUEL: "Coal",
    }
    return [
        _guide("Compliance", "account and year", c.COMPLIANCE, {**account, **result}),
        _guide("Holdings", "block of serial numbers", c.HOLDINGS, {**account, **block}),
        _guide("Facilities", "unit and year", c.FACILITIES, unit),
    ]


def _guide(title: str, each: str, columns: Columns, example: _Cells) -> Guide:
    return table_guide(
        title.lower(),
        title,
        f"A row for each {each}. The EPA's own download needs no template.",
        {column: _MEANINGS[column] for column in columns},
        [{column.name: cell for column, cell in example.items()}],
    )
