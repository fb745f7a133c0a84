"""Transfers as a table: reading one, and the guide to writing one."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from compliance.report_files import ProgramKind
from hgats.errors import BadInput, Fault, Findings
from hgats.program.parameters import Program
from hgats.program.rules import FIRST_YEAR, LAST_YEAR
from hgats.program.serials import (
    LAST_NUMBER,
    BadSerial,
    SerialRange,
    count,
    first_repeat,
    parse_range_of,
    range_texts,
)
from hgats.registry.state import programs
from hgats.tabular.cells import Cell, SheetNumber, Unreadable, plain
from hgats.tabular.columns import Column
from hgats.tabular.files import File, Limits
from hgats.tabular.guides import Guide, table_guide
from hgats.tabular.kinds import Day, Identifier, Number, Spelling, Text, Whole
from hgats.tabular.numbers import POINT
from hgats.tabular.reading import Row, parse_grid, read_grid
from transfers.orders import (
    MAX_MEMO_LENGTH,
    MAX_ORDERS,
    MAX_OWN_REFERENCE_LENGTH,
    PRICE_PLACES,
    Trade,
)
from transfers.wording import bare_price

LIMITS = Limits(file_bytes=1_000_000, unzipped_bytes=20_000_000, rows=2_000, cell_length=32_767)
"""The file itself travels through the review page, and a request without files may be 2 MB."""

_ROUNDED = re.compile(r"[0-9][.,][0-9]+E\+?11|9999(00){4}", re.IGNORECASE)
"""A general account's number, as a spreadsheet shows it to six digits, or then saves it again."""


@dataclass(frozen=True)
class _Party(Identifier):
    def parse(self, cell: Cell, spelling: Spelling) -> str:
        text = plain(cell).removeprefix("'")
        if _ROUNDED.fullmatch(text):
            raise Unreadable(
                f"a spreadsheet rounded this account number to {text}; format the column as text "
                "and type it again, or give the account's name"
            )
        return Text(self.max_length).parse(text, spelling)


@dataclass(frozen=True)
class _Reference(Identifier):
    """Only its owner reads it, so it may look like anything."""

    def parse(self, cell: Cell, spelling: Spelling) -> str:
        if isinstance(cell, SheetNumber) and set(cell.shown_as) == {"0"}:
            return super().parse(cell, spelling)
        return Text(self.max_length).parse(cell, spelling)


@dataclass(frozen=True)
class _Price(Number):
    def parse(self, cell: Cell, spelling: Spelling) -> Decimal:
        if isinstance(cell, str):
            if cell.startswith("$") and not (spelling.decimal_mark or spelling.semicolons):
                spelling = replace(spelling, decimal_mark=POINT)
            cell = bare_price(cell)
        price = super().parse(cell, spelling)
        if price != (exact := round(price, PRICE_PLACES)):
            raise Unreadable(f"{price} has more than {PRICE_PLACES} decimal places; round it")
        return price if int(price.as_tuple().exponent) >= -PRICE_PLACES else exact


FROM = Column("from", _Party(220), aliases=("From account", "Transferor", "Seller"))
TO = Column("to", _Party(220), aliases=("To account", "Transferee", "Buyer"))
PROGRAM = Column("program", ProgramKind(), aliases=("Program code",))
VINTAGE = Column("vintage", Whole(FIRST_YEAR, LAST_YEAR), False, ("Vintage year",))
QUANTITY = Column("quantity", Whole(1, LAST_NUMBER), False, ("Allowances", "Qty"))
SERIALS = Column("serials", Text(), False, ("Serial", "Serial numbers"))
FIRST, LAST = Column("first_serial", Text(), False), Column("last_serial", Text(), False)
PRICE = Column("price", _Price(), False, ("Price (USD)", "Unit price", "Price per allowance"))
TRADE_DATE = Column("trade_date", Day(assume_month_first=True), False)
REFERENCE = Column(
    "reference",
    _Reference(MAX_OWN_REFERENCE_LENGTH),
    False,
    ("Your reference", "client_reference", "Ref"),
)
MEMO = Column("memo", Text(MAX_MEMO_LENGTH), False)
_COLUMNS = (FROM, TO, VINTAGE, QUANTITY, SERIALS, FIRST, LAST, PRICE, TRADE_DATE, REFERENCE, MEMO)


class Wanted(NamedTuple):
    """A row whose cells make sense together. With no serials, it has a vintage and a quantity."""

    row: Row
    program: Program
    serials: list[SerialRange]
    trade: Trade


def read_transfers(file: File, usual: Program, today: date, findings: Findings) -> list[Wanted]:
    """The caller raises the faults found. A file with no column of programs is of the `usual`."""
    grid = read_grid(file, _COLUMNS)
    header = grid.header
    if not any(map(header.places_of, (QUANTITY, SERIALS, FIRST))):
        raise header.refusal("it needs the columns vintage and quantity, or the column serials")
    named = [PROGRAM] if header.places_of(PROGRAM) else []
    if len(programs()) == 1:
        named = [replace(each, required=False) for each in named]
    elif not named:
        cause = f"it has no column named program, so every row is taken for {usual.code}"
        findings.warn(Fault(cause, file=file.name))
    rows = parse_grid(grid, (*_COLUMNS, *named), findings)
    if len(rows) > MAX_ORDERS:
        raise file.refusal(f"has {len(rows):,} transfers, and one file takes {MAX_ORDERS:,}")
    if not (rows or findings.faults):
        raise file.refusal("has no transfers")
    wanted = []
    for row in (each for each in rows if each.sound):
        try:
            program = row.get(PROGRAM) or usual
            wanted.append(Wanted(row, program, _serials(row, program), _trade(row, today)))
        except BadInput as error:
            findings.refuse(*(replace(e, line=row.line, file=row.file) for e in error.faults))
    return wanted


def _serials(row: Row, program: Program) -> list[SerialRange]:
    texts, column = range_texts(row.get(SERIALS) or ""), SERIALS
    if row.get(FIRST) or row.get(LAST):
        if texts or not (row.get(FIRST) and row.get(LAST)):
            cause = "give first_serial and last_serial together, or else serials"
            raise BadInput([row.fault(FIRST, cause)])
        texts, column = [f"{row[FIRST]}..{row[LAST]}"], FIRST
    try:
        serials = [parse_range_of(program.code, text) for text in texts]
    except BadSerial as error:
        raise BadInput([row.fault(column, str(error))]) from None
    if faults := list(_disagreements(row, serials)):
        raise BadInput(faults)
    return serials


def _disagreements(row: Row, serials: list[SerialRange]) -> Iterator[Fault]:
    vintage, quantity = row.get(VINTAGE), row.get(QUANTITY)
    if not serials:
        if not (vintage and quantity):
            empty = VINTAGE if quantity else QUANTITY
            yield row.fault(empty, "is empty; give a vintage and a quantity, or serials")
        return
    if repeat := first_repeat(serials):
        yield row.fault(SERIALS, f"{repeat} is named twice")
    elif quantity and quantity != count(serials):
        yield row.fault(QUANTITY, f"is {quantity:,}, but the row's serials are {count(serials):,}")
    if vintage and (other := next((s for s in serials if s.vintage != vintage), None)):
        yield row.fault(VINTAGE, f"is {vintage}, but the row names {other}")


def _trade(row: Row, today: date) -> Trade:
    if (agreed := row.get(TRADE_DATE)) and agreed > today:
        raise BadInput([row.fault(TRADE_DATE, f"{agreed} is later than today")])
    return Trade(
        price=row.get(PRICE),
        trade_date=agreed,
        memo=row.get(MEMO) or "",
        transferor_reference=row.get(REFERENCE) or "",
    )


def guide(program: Program, vintage: int) -> Guide:
    meanings: dict[Column[object], str] = {
        FROM: "One of your accounts: its number, its facility ID or its whole name.",
        TO: "Any open account, in the same way.",
        PROGRAM: "Its code.",
        VINTAGE: "With a quantity, unless you name serials.",
        QUANTITY: "It takes serials that are free, and then any that earlier rows bring.",
        SERIALS: "In place of a vintage and a quantity. Put a comma between ranges.",
        PRICE: "Dollars an allowance. Only the two parties see it, though it may count towards "
        "the month's public average.",
        TRADE_DATE: "When it was agreed. It meets no deadline.",
        REFERENCE: "Your own. The other party does not see it.",
        MEMO: "The other party sees it too.",
    }
    if len(programs()) == 1:
        del meanings[PROGRAM]
    parties = {"from": "009001FACLTY", "program": program.code}
    example = [
        {**parties, "to": "009002FACLTY", "vintage": vintage, "quantity": 40},
        {**parties, "to": "999900000001", "serials": SerialRange(vintage, 41, 50), "price": 1850},
    ]
    note = f"A row for each transfer, up to {MAX_ORDERS:,}. They are taken in order, from the top."
    written = [{name: str(cell) for name, cell in row.items()} for row in example]
    return table_guide("transfers", "Transfers", note, meanings, written)
