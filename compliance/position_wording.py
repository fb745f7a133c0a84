"""A position in words, the same on every page and in every mail."""

from compliance.queries.positions import Position
from hgats.pages.formats import day, emitted, number
from hgats.program.parameters import Program
from hgats.program.rules import Vintages
from hgats.registry.naming import with_code
from hgats.wording import counted, inflected, listed

TONES = {
    "Short": "danger",
    "Heading short": "warning",
    "Not known yet": "neutral",
    "On track": "success",
    "Covered": "success",
}


def year_name(program: Program, year: int) -> str:
    """2020, or where the registry runs several programs, 2020 (CSOSG2)."""
    return with_code(program, str(year))


def allowances_of(quantity: int, vintages: Vintages) -> str:
    return f"{counted(quantity, 'allowance')} of {vintages}"


def status(position: Position) -> str:
    standing = position.standing
    if position.is_short:
        is_certain = position.emitted > standing.available - standing.outgoing
        return "Short" if is_certain else "Heading short"
    if position.unprojected_units:
        return "Not known yet"
    return "Covered" if position.is_complete else "On track"


def sentence(position: Position) -> str:
    parts = [_standing(position)]
    if position.standing.forward_in or position.standing.forward_out:
        parts.append(_forwards(position))
    if position.uncertified:
        uncertified = emitted(position.uncertified, position.program)
        parts.append(f"Its emissions include {uncertified} not yet certified.")
    if flagged := [str(each.period) for each in position.hours if each.is_flag]:
        parts.append(f"Flagged: {', '.join(flagged)}.")
    return " ".join(parts)


def _forwards(position: Position) -> str:
    standing = position.standing
    ways = {"bring": standing.forward_in, "take": standing.forward_out}
    moves = " and ".join(
        f"{verb} {number(quantity)}" for verb, quantity in ways.items() if quantity
    )
    start, gap = (
        f"Apart from that, forwards would {moves} by the deadline",
        standing.gap_after_forwards,
    )
    if position.unprojected_units:
        return f"{start}."
    if gap < 0:
        return f"{start}, and leave it {number(-gap)} short."
    return f"{start}, and cover it." if position.is_short else f"{start}."


def _standing(position: Position) -> str:
    standing, name, program = position.standing, position.account.name, position.program
    year, need = year_name(program, position.year), emitted(standing.need, program)
    has = counted(standing.available - standing.outgoing, "allowance")
    waits = " once its pending transfers have left" if standing.outgoing else ""
    if owed := standing.for_corrections:
        waits = f" besides {number(owed)} owed for closed years{',' * bool(waits)}{waits}"
    unknown = position.unprojected_units
    if unknown and not position.is_short:
        which = f"{inflected(len(unknown), 'unit')} {', '.join(unknown)}"
        return f"{name} has {has} for {year}{waits}, but no report to project from for {which}."
    if position.is_complete:
        start = f"{name} emitted {need} in {year}"
    elif not position.is_projected:
        start = f"By its reports and hours, {name} comes to {need} in {year}"
    else:
        least = "at least " if unknown else ""
        start = f"At its pace so far, {name} comes to {least}{need} in {year}"
    start += f" and has {has} for it{waits}"
    if not position.is_short:
        spare = f"a surplus of {number(standing.gap)}" if standing.gap else "exactly enough"
        if standing.spare < standing.gap:
            claims = {
                "prepared transfers name": standing.prepared,
                "deals reserve": standing.reserved,
                "forwards will take": standing.sold,
            }
            causes = (f"{who} {number(quantity)}" for who, quantity in claims.items() if quantity)
            spare += f", with {number(standing.spare)} free to transfer, since {listed(causes)}"
        return f"{start}: {spare}."
    cost = allowances_of(standing.penalty, position.penalty_vintages)
    start += f": {number(standing.shortfall)} short"
    if position.is_past_deadline:
        return f"{start}, and with the deadline past that costs {cost}."
    return f"{start}, which costs {cost} unless it is covered by {day(position.deadline)}."
