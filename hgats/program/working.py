"""An allocation's working, from the budget to a unit's allowances."""

from decimal import Decimal
from fractions import Fraction

from hgats.program.allocation import Allocation
from hgats.program.allocation_dates import main_pool_due
from hgats.program.apportionment import Apportionment
from hgats.program.baselines import Baseline, BaselineYear, Cogeneration
from hgats.program.identifiers import UnitKey
from hgats.program.rules import BaselineRule
from hgats.program.set_aside import Review, Ruling, SetAside
from hgats.program.steps import Step, figure


def pool_steps(allocation: Allocation) -> list[Step]:
    """What is the same for all of a State's units."""
    program, state, year = allocation.program, allocation.state, allocation.year
    tons = figure(Fraction(allocation.budget, program.ounces_per_ton))
    budget = (
        f"The budget of {program.budgets[state].name} for {year} is {tons} tons × "
        f"{program.ounces_per_ton:,} ounces a ton = {allocation.budget:,} allowances."
    )
    pools = (
        f"The main pool is {figure(100 - program.set_aside_percent(year))}% of that, to the "
        f"nearest allowance: {allocation.main.pool:,}. The other "
        f"{program.set_aside(state, year):,} are set aside for new units."
    )
    return [Step("Budget", budget, "60.4140"), Step("Pools", pools, "60.4142(b)(1)")]


def unit_steps(allocation: Allocation, unit: UnitKey) -> list[Step]:
    """From the unit's data to its allowances."""
    if baseline := allocation.baselines.get(unit):
        steps = _baseline_steps(allocation, unit, baseline)
        steps += _main_pool_steps(allocation.main, unit, baseline)
    else:
        steps = [_no_baseline_step(allocation, unit)]
    row = allocation.of(unit)
    if allocation.set_aside:
        steps += set_aside_steps(allocation.set_aside, unit, allocation.year)
        total = (
            f"{row.main:,} from the main pool + {row.set_aside:,} from the set-aside + "
            f"{row.returned:,} returned = {row.allowances:,}."
        )
    else:
        total = f"{row.allowances:,} from the main pool. The set-aside is allocated separately."
    return [*steps, Step("Allowances", total, "60.4142")]


def set_aside_steps(set_aside: SetAside, unit: UnitKey, year: int) -> list[Step]:
    """The unit's request and grant, or its part of the return; none if it has neither."""
    steps = []
    if review := set_aside.reviews.get(unit):
        steps.append(Step("Request", ruling_text(review, year), review.ruling.section))
    if review and review.accepted:
        asked = f"The accepted requests come to {set_aside.accepted:,}"
        if set_aside.prorated:
            text = (
                f"{asked}, more than the set-aside of {set_aside.size:,}, so each is cut: "
                f"{review.accepted:,} × {set_aside.size:,} ÷ {set_aside.accepted:,} = "
                f"{figure(set_aside.granted.shares[unit].exact)}. "
                + rounding_text(set_aside.granted, unit)
            )
            steps.append(Step("Grant", text, "60.4142(c)(4)(iv)"))
        else:
            text = f"{asked}, within the set-aside of {set_aside.size:,}, so each is met in full."
            steps.append(Step("Grant", text, "60.4142(c)(4)(iii)"))
    returned = set_aside.returned
    if returned.pool and (share := returned.shares.get(unit)):
        main = share.exact * returned.total_weight / returned.pool
        text = (
            f"The set-aside has {returned.pool:,} left, which go back in proportion to the main "
            f"pool: {returned.pool:,} × {figure(main)} ÷ {figure(returned.total_weight)} = "
            f"{figure(share.exact)}. {rounding_text(returned, unit)}"
        )
        steps.append(Step("Return", text, "60.4142(d)"))
    return steps


def ruling_text(review: Review, year: int) -> str:
    request = review.request
    emitted = f"the {figure(request.prior_year_ounces)} ounces that it emitted in {year - 1}"
    outcome = {
        Ruling.ACCEPTED: f"That is within {emitted}, and is accepted.",
        Ruling.CAPPED: f"That is more than {emitted}, so it is cut to {review.accepted:,}.",
        Ruling.HAS_BASELINE: "It gets none: the set-aside is for units that have no baseline.",
        Ruling.TOO_EARLY: (
            f"It gets none: it commenced on {request.commenced}, and may ask only for later years."
        ),
    }
    return f"The unit asked for {request.requested:,}. {outcome[review.ruling]}"


def rounding_text(apportionment: Apportionment, unit: UnitKey) -> str:
    share, spare = apportionment.shares[unit], apportionment.rounded_up
    remainder = share.exact % 1
    if not remainder:
        return f"That is a whole number, so the unit gets {share.allowances:,}."
    tied = sum(other.exact % 1 == remainder for other in apportionment.shares.values()) > 1
    return (
        f"Rounding every share down leaves {spare:,} over, and the largest remainders get one "
        f"each. This unit's remainder, {figure(remainder)}, ranks {share.rank:,} of "
        f"{len(apportionment.shares):,}"
        + (" (equal remainders rank by facility ID, then unit ID)" if tied else "")
        + f", so it is rounded {'up' if share.rank <= spare else 'down'} to {share.allowances:,}."
    )


def _main_pool_steps(main: Apportionment, unit: UnitKey, baseline: Baseline) -> list[Step]:
    if not main.total_weight:
        text = "No unit of the State has a baseline above zero, so the pool is not allocated."
        return [Step("Share", text, "60.4142(b)(2)")]
    share = (
        f"The pool of {main.pool:,} × this baseline of {figure(baseline.heat_input)} ÷ all the "
        f"State's baselines of {figure(main.total_weight)} = {figure(main.shares[unit].exact)}."
    )
    return [
        Step("Share", share, "60.4142(b)(2)"),
        Step("Rounding", rounding_text(main, unit), "60.4142(b)(2)"),
    ]


def _no_baseline_step(allocation: Allocation, unit: UnitKey) -> Step:
    data = allocation.units[unit]
    due = main_pool_due(allocation.program, allocation.year).year
    operated = ", ".join(str(y.year) for y in data.years if y.heat_input and y.year < due)
    text = (
        f"The unit commenced operation on {data.commenced_operation}. It needs heat input in "
        f"{allocation.program.baseline.later_unit_years} consecutive years before {due}, when this "
        f"allocation is due, and has it in {operated or 'none'}. So it has no baseline yet, and "
        "no part in the main pool."
    )
    return Step("No baseline", text, "60.4142(a)(1)(ii)")


def _baseline_steps(allocation: Allocation, unit: UnitKey, baseline: Baseline) -> list[Step]:
    rule, commenced = allocation.program.baseline, allocation.units[unit].commenced_operation
    span = f"{baseline.years[0].year} to {baseline.years[-1].year}"
    began = f"commenced operation on {commenced}"
    if baseline.converted:
        title, section = "Converted heat input", "60.4142(a)(1)(ii)"
        text = (
            f"The unit {began}, so its output counts, over its first {rule.later_unit_years} "
            f"consecutive years of operation: {span}."
        )
        sums = [_conversion(rule, year) for year in baseline.years]
    else:
        title, section = "Adjusted heat input", "60.4142(a)(1)(i)"
        began = began if commenced else f"is taken to be from before {rule.later_units_from}"
        text = (
            f"The unit {began}, so its heat input of {span} counts: lignite × "
            f"{figure(rule.lignite_factor)}, subbituminous coal × "
            f"{figure(rule.subbituminous_factor)}, and other fuel × {figure(rule.other_factor)}."
        )
        sums = [_adjustment(rule, year) for year in baseline.years]
    rows = tuple(
        (str(year.year), working, figure(year.amount), "yes" if year.chosen else "")
        for year, working in zip(baseline.years, sums, strict=True)
    )
    chosen = [year for year in baseline.years if year.chosen]
    mean = (
        f"The mean of the {len(chosen)} highest years ({', '.join(str(y.year) for y in chosen)}) "
        f"is ({' + '.join(figure(year.amount) for year in chosen)}) ÷ {len(chosen)} = "
        f"{figure(baseline.heat_input)} mmBtu."
    )
    years_section = "60.4142(a)(2)(ii)" if baseline.converted else section
    return [
        Step(title, text, years_section, ("Year", "Working", "mmBtu", "Chosen"), rows),
        Step("Baseline", mean, section),
    ]


def _adjustment(rule: BaselineRule, year: BaselineYear) -> str:
    if not year.data:
        return "no data, which counts as zero"
    parts: list[tuple[Decimal | Fraction, str, Decimal]] = [
        (year.data.lignite, "lignite", rule.lignite_factor),
        (year.data.subbituminous, "subbituminous", rule.subbituminous_factor),
        (year.data.other_fuel, "other", rule.other_factor),
    ]
    terms = [f"{figure(heat)} {fuel} × {figure(factor)}" for heat, fuel, factor in parts if heat]
    return " + ".join(terms) or "no heat input"


def _conversion(rule: BaselineRule, year: BaselineYear) -> str:
    data = year.data
    assert data, "a later unit's years are those with heat input"
    steam = f"{figure(data.steam or 0)} mmBtu of steam"
    if data.cogeneration == Cogeneration.BOILER:
        return f"{steam} ÷ {figure(rule.boiler_steam_divisor)}"
    output = f"{figure(data.gross_output_mwh or 0)} MWh"
    if year.generator_share != 1:
        all_units = figure(Fraction(data.heat_input) / year.generator_share)
        output += f" × {figure(data.heat_input)}/{all_units} of the heat for {data.generator_id}"
    if data.cogeneration == Cogeneration.TURBINE:
        rate, factor = figure(rule.turbine_btu_kwh), figure(rule.turbine_steam_factor)
        return f"{output} × {rate} Btu/kWh + {steam} × {factor}"
    return f"{output} × {figure(rule.heat_rate_btu_kwh)} Btu/kWh"
