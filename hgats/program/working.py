"""An allocation's working, from the budget to a unit's allowances."""

from decimal import Decimal
from fractions import Fraction

from hgats.program.allocation import Allocation
from hgats.program.allocation_dates import main_pool_due
from hgats.program.allocation_rules import BaselineRule
from hgats.program.apportionment import Apportionment
from hgats.program.baselines import Baseline, BaselineYear, Cogeneration
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program
from hgats.program.set_aside import Review, Ruling, SetAside
from hgats.program.steps import Step, figure


def formula_section(program: Program, name: str) -> str:
    """A formula that the rule does not have rests on the section that lets a State choose one."""
    return program.cite(name if "baselines" in program.citations else "state_methods")


def pool_steps(allocation: Allocation) -> list[Step]:
    """What is the same for all of a State's units."""
    program, state, year = allocation.program, allocation.state, allocation.year
    amount = f"{allocation.budget:,} allowances, one for each ton"
    if (per_ton := program.allowances_per_ton) > 1:
        tons = figure(Fraction(allocation.budget, per_ton))
        amount = (
            f"{tons} tons × {per_ton:,} {program.units} a ton = {allocation.budget:,} allowances"
        )
    budget = f"The budget of {program.budgets[state].name} for {year} is {amount}."
    main, rest = allocation.main.pool, program.set_aside(state, year)
    if program.allocations.set_aside == "none":
        pools = "All of it is the main pool."
    elif program.has_stated_set_aside(state):
        pools = f"Of those, {rest:,} are set aside for new units. The main pool is {main:,}."
    else:
        pools = (
            f"The main pool is {figure(100 - program.set_aside_percent(year))}% of that, to the "
            f"nearest allowance: {main:,}. The other {rest:,} are set aside for new units."
        )
    cite = program.cite
    return [Step("Budget", budget, cite("budgets")), Step("Pools", pools, cite("main_pool"))]


def unit_steps(allocation: Allocation, unit: UnitKey) -> list[Step]:
    """From the unit's data to its allowances."""
    program = allocation.program
    if baseline := allocation.baselines.get(unit):
        steps = _baseline_steps(allocation, unit, baseline)
        steps += _main_pool_steps(allocation, unit, baseline)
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
        total = f"{row.allowances:,} from the main pool."
        if program.allocations.set_aside != "none":
            total += " The set-aside is allocated separately."
    return [*steps, Step("Allowances", total, formula_section(program, "allocations"))]


def set_aside_steps(set_aside: SetAside, unit: UnitKey, year: int) -> list[Step]:
    """The unit's request and grant, or its part of the return; none if it has neither."""
    steps, cite = [], set_aside.program.cite
    if review := set_aside.reviews.get(unit):
        steps.append(Step("Request", ruling_text(review, year), review.section))
    if review and review.accepted:
        asked = f"The accepted requests come to {set_aside.accepted:,}"
        if set_aside.prorated:
            text = (
                f"{asked}, more than the set-aside of {set_aside.size:,}, so each is cut: "
                f"{review.accepted:,} × {set_aside.size:,} ÷ {set_aside.accepted:,} = "
                f"{figure(set_aside.granted.shares[unit].exact)}. "
                + rounding_text(set_aside.granted, unit)
            )
            steps.append(Step("Grant", text, cite("set_aside_prorated")))
        else:
            text = f"{asked}, within the set-aside of {set_aside.size:,}, so each is met in full."
            steps.append(Step("Grant", text, cite("set_aside_in_full")))
    returned = set_aside.returned
    if returned.pool and (share := returned.shares.get(unit)):
        main = share.exact * returned.total_weight / returned.pool
        text = (
            f"The set-aside has {returned.pool:,} left, which go back in proportion to the main "
            f"pool: {returned.pool:,} × {figure(main)} ÷ {figure(returned.total_weight)} = "
            f"{figure(share.exact)}. {rounding_text(returned, unit)}"
        )
        steps.append(Step("Return", text, cite("set_aside_returned")))
    return steps


def ruling_text(review: Review, year: int) -> str:
    request, units = review.request, review.program.units
    emitted = f"the {figure(request.prior_year_emissions)} {units} that it emitted in {year - 1}"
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


def _main_pool_steps(allocation: Allocation, unit: UnitKey, baseline: Baseline) -> list[Step]:
    main, section = allocation.main, formula_section(allocation.program, "main_pool_shares")
    if not main.total_weight:
        text = "No unit of the State has a baseline above zero, so the pool is not allocated."
        return [Step("Share", text, section)]
    share = (
        f"The pool of {main.pool:,} × this baseline of {figure(baseline.heat_input)} ÷ all the "
        f"State's baselines of {figure(main.total_weight)} = {figure(main.shares[unit].exact)}."
    )
    return [Step("Share", share, section), Step("Rounding", rounding_text(main, unit), section)]


def _no_baseline_step(allocation: Allocation, unit: UnitKey) -> Step:
    program, data = allocation.program, allocation.units[unit]
    rule, section = program.baseline, formula_section(program, "later_baselines")
    if not rule.later_unit_years:
        text = (
            f"The unit commenced operation on {data.commenced_operation}. Only units from before "
            f"{rule.later_units_from} have a baseline, and a part in the main pool."
        )
        return Step("No baseline", text, section)
    due = main_pool_due(program, allocation.year).year
    operated = ", ".join(str(y.year) for y in data.years if y.heat_input and y.year < due)
    text = (
        f"The unit commenced operation on {data.commenced_operation}. It needs heat input in "
        f"{rule.later_unit_years} consecutive years before {due}, when this "
        f"allocation is due, and has it in {operated or 'none'}. So it has no baseline yet, and "
        "no part in the main pool."
    )
    return Step("No baseline", text, section)


def _baseline_steps(allocation: Allocation, unit: UnitKey, baseline: Baseline) -> list[Step]:
    rule, commenced = allocation.program.baseline, allocation.units[unit].commenced_operation
    program = allocation.program
    span = " to ".join(dict.fromkeys(str(baseline.years[end].year) for end in (0, -1)))
    began = f"commenced operation on {commenced}"
    if baseline.converted:
        title, section = "Converted heat input", formula_section(program, "later_baselines")
        text = (
            f"The unit {began}, so its output counts, over its first {rule.later_unit_years} "
            f"consecutive years of operation: {span}."
        )
        sums = [_conversion(rule, year) for year in baseline.years]
    else:
        title, section = "Heat input", formula_section(program, "adjusted_heat_input")
        began = began if commenced else f"is taken to be from before {rule.later_units_from}"
        factors = ", whatever the fuel"
        if rule.speaks_of_coal:
            title = "Adjusted heat input"
            factors = (
                f": lignite × {figure(rule.lignite_factor)}, subbituminous coal × "
                f"{figure(rule.subbituminous_factor)}, and other fuel × {figure(rule.other_factor)}"
            )
        text = f"The unit {began}, so its heat input of {span} counts{factors}."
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
    if len(chosen) == 1:
        mean = f"The highest year is {chosen[0].year}, with {figure(baseline.heat_input)} mmBtu."
    years_section = (
        formula_section(program, "converted_heat_input") if baseline.converted else section
    )
    return [
        Step(title, text, years_section, ("Year", "Working", "mmBtu", "Chosen"), rows),
        Step("Baseline", mean, section),
    ]


def _adjustment(rule: BaselineRule, year: BaselineYear) -> str:
    if not year.data:
        return "no data, which counts as zero"
    if not rule.speaks_of_coal:
        factor = "" if rule.other_factor == 1 else f" × {figure(rule.other_factor)}"
        return f"{figure(year.data.heat_input)} of heat input{factor}"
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
