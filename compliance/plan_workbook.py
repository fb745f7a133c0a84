"""A plan as one workbook."""

from datetime import datetime

from compliance.plan_wording import STEPS, allocation_basis, conclusion, purpose
from compliance.queries.plan import Plan
from hgats.pages.formats import instant
from hgats.program.bank import Flow
from hgats.tabular.workbooks import Sheet, xlsx_bytes


def workbook_of(plan: Plan, now: datetime) -> bytes:
    return xlsx_bytes([_bank(plan, now), _purchases(plan), _plants(plan)])


def _bank(plan: Plan, now: datetime) -> Sheet:
    amounts = ["Opening bank", *(STEPS[flow] for flow in Flow), "Closing bank", "Margin"]
    rows = [
        [each.year, each.opening, *(each.flows[flow] for flow in Flow), each.closing, each.margin]
        for each in plan.years
    ]
    notes = [
        conclusion(plan),
        f"As of {instant(now)}, with a margin of {plan.assumptions.margin_percent:f}%.",
        f"Accounts: {', '.join(each.number for each in plan.accounts)}.",
    ]
    title = f"Private plan: {plan.program.name}"
    return Sheet("Bank", ["Year", *amounts], rows, title, notes, amount_columns=amounts)


def _purchases(plan: Plan) -> Sheet:
    rows = [
        [each.quantity, str(each.vintages), each.by or "Now", purpose(each)]
        for each in plan.purchases
    ]
    columns = ["Allowances", "Vintage", "Submitted by", "Why"]
    return Sheet("To buy", columns, rows, amount_columns=columns[:1])


def _plants(plan: Plan) -> Sheet:
    emissions, assumed = f"Emissions ({plan.program.symbol})", "Assumed allocation"
    rows = [
        [
            *(each.account.name, each.account.number, each.year, each.emissions, each.basis.value),
            *(each.assumed, allocation_basis(each, plan.assumptions.assumed_percent)),
        ]
        for plant in plan.plants
        for each in plant.years.values()
    ]
    columns = ["Plant", "Account", "Year", emissions, "Emissions from", assumed, "Allocation from"]
    return Sheet("Plants", columns, rows, amount_columns=[emissions, assumed])
