"""How numbers, dates, States and citations are written. Each is also a template filter."""

from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from hgats.program.parameters import Program
from hgats.program.rounding import round_half_up
from hgats.registry.state import programs, time_zone

MISSING = "—"
_FRACTION_PLACES = 3

Amount = int | Decimal | Fraction


def number(amount: Amount | str | None, places: int | None = None) -> str:
    """1,234.5. With `places`, halves round away from zero; else a decimal keeps its digits."""
    if amount is None or amount == "":
        return MISSING
    if isinstance(amount, str):
        amount = Decimal(amount)
    if places is None and isinstance(amount, Fraction):
        places = 0 if amount.denominator == 1 else _FRACTION_PLACES
    if places is not None or isinstance(amount, Fraction):
        scaled = round_half_up(abs(Fraction(amount)) * 10 ** (places or 0))
        amount = Decimal(f"{-scaled if amount < 0 else scaled}E-{places}")
    return f"{Decimal(amount):,f}".replace("-", "−")


def signed(amount: Amount | str | None, places: int | None = None) -> str:
    """A change: +12, −3 or 0."""
    text = number(amount, places)
    return f"+{text}" if text[0].isdigit() and text.strip("0.") else text


def emitted(amount: Amount | str | None, program: Program, places: int | None = None) -> str:
    """In the program's unit: 12.5 oz, 1 ton, 40 tons."""
    text = number(amount, places)
    return _with_unit(text, "ton" if (text, program.unit) == ("1", "ton") else program.symbol)


def ounces(amount: Amount | str | None, places: int | None = None) -> str:
    """Of measured mercury. A program's figure is `emitted`."""
    return _with_unit(number(amount, places), "oz")


def _with_unit(text: str, unit: str) -> str:
    return text if text == MISSING else f"{text}\N{NO-BREAK SPACE}{unit}"


def dollars(amount: Decimal) -> str:
    """$1,850.00, or $0.0125: at least the cents, and every digit given."""
    return f"${amount:,.2f}" if amount == round(amount, 2) else f"${amount:,f}"


def day(when: date | None) -> str:
    """March 1, 2011. An instant gives its day in the registry's time zone."""
    if not when:
        return MISSING
    if isinstance(when, datetime):
        when = when.astimezone(time_zone())
    return f"{when:%B} {when.day}, {when.year}"


def instant(when: datetime | None) -> str:
    """March 1, 2011, 11:59 p.m. EST."""
    if not when:
        return MISSING
    local = when.astimezone(time_zone())
    half = "a.m." if local.hour < 12 else "p.m."
    return f"{day(local)}, {local.hour % 12 or 12}:{local:%M} {half} {local:%Z}"


def state_name(code: str) -> str:
    """New Hampshire, for NH. A code that no program has stays as it is."""
    return next((each.budgets[code].name for each in programs() if code in each.budgets), code)


def citation(section: str) -> str:
    """§60.4154(b), whether or not the sign was given."""
    return f"§{section}" if section[:1].isdigit() and " CFR " not in section else section


def shown(value: object) -> object:
    """Any value, as a table or a summary writes it. Integers stay bare, as years must."""
    match value:
        case None | "":
            return MISSING
        case bool():
            return "Yes" if value else "No"
        case datetime():
            return instant(value)
        case date():
            return day(value)
        case Decimal() | Fraction():
            return number(value)
    return value
