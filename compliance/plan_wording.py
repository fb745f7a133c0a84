"""A plan in words. They are for its holder's own pages, never for a notice or a duty."""

from compliance.position_wording import year_name
from compliance.queries.plan import Plan
from compliance.queries.plant_plans import PlantYear
from hgats.pages.formats import day, number
from hgats.program.bank import Flow, Purchase
from hgats.program.parameters import Program
from hgats.registry.naming import tag_of
from hgats.wording import counted

STEPS = {
    Flow.HELD: "Held by the plants",
    Flow.HELD_IN_GENERAL: "Held in general accounts",
    Flow.ASSUMED: "Assumed allocations",
    Flow.PENDING_IN: "Pending transfers in",
    Flow.FORWARD_IN: "Forwards to receive",
    Flow.BOUGHT: "To buy",
    Flow.FORWARD_OUT: "Forwards to deliver",
    Flow.PENDING_OUT: "Pending transfers out",
    Flow.RESERVED: "Reserved for deals",
    Flow.PENALTY: "Penalties owed",
    Flow.EMISSIONS: "Emissions",
    Flow.EXPIRED: "Too old to use",
}


def conclusion(plan: Plan) -> str:
    last = plan.years[-1]
    through = year_name(plan.program, last.year)
    if not plan.plants:
        return "No plant is in your plan."
    if not (purchases := plan.purchases):
        words = f"Nothing to buy through {through}, which ends with {number(last.closing)} banked."
        if plan.to_buy_unassumed:
            words += " That counts on allocations that are not recorded yet."
    elif len(purchases) == 1:
        words = f"{order(plan.program, purchases[0])}. That covers you through {through}."
    else:
        first = order(plan.program, purchases[0])
        words = f"{first}, and {number(plan.to_buy)} in all through {through}."
    if purchases and purchases[0].is_for_margin:
        words += f" The purchase for {purchases[0].year} only keeps your margin."
    if unknown := len(plan.unknown):
        words += f" This leaves out emissions that are not known at {counted(unknown, 'plant')}."
    return words


def order(program: Program, purchase: Purchase) -> str:
    what = counted(purchase.quantity, f"{tag_of(program)}allowance")
    when = f"by {day(purchase.by)}" if purchase.by else "now"
    return f"Buy {what} of {purchase.vintages} {when}"


def purpose(purchase: Purchase) -> str:
    if purchase.purpose is Flow.FORWARD_OUT:
        return "To deliver a forward"
    if purchase.is_for_margin:
        return f"Only to keep your margin for {purchase.year}"
    what = "penalty" if purchase.purpose is Flow.PENALTY else "emissions"
    return f"For the {what} of {purchase.year}"


def allocation_basis(each: PlantYear, percent: int) -> str:
    if each.assumed is None:
        return "Recorded"
    if each.expected is None:
        return "Your figure"
    if each.expected.like is None:
        return "No allocation to go by"
    like = each.expected.like
    basis = "Submitted by the State" if like == each.year else f"Its share of {like}"
    return basis if percent == 100 else f"{basis}, at {percent}%"
