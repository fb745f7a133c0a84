"""The events that start a program in a registry."""

from typing import Annotated, Self

from pydantic import Field, StrictBool, model_validator

from accounts.rights import OPERATOR
from allowance_tracking.opening import open_holdings
from allowance_tracking.program_changes import add_program
from hgats.errors import BadInput
from hgats.ledger.events import (
    AccountNumber,
    Event,
    Instant,
    ProgramCode,
    Serials,
    Year,
)
from hgats.program.files import MAX_FILE_BYTES, parse_program, read_program_text, shipped


class AddProgram(Event):
    do = "add_program"

    program_code: ProgramCode = Field(alias="program")
    from_year: Year | None = None
    first: StrictBool = False
    text: Annotated[str, Field(max_length=MAX_FILE_BYTES)] | None = None
    """Its file. With none, the one that ships."""

    @property
    def file(self) -> str:
        return self.text or read_program_text(shipped()[self.program_code])

    def apply(self) -> None:
        add_program(
            actor=OPERATOR,
            text=self.file,
            from_year=self.from_year,
            as_first=self.first,
            now=self.now,
        )

    @model_validator(mode="after")
    def _is_known(self) -> Self:
        if not self.text and self.program_code not in shipped():
            raise ValueError(
                f"{self.program_code} does not ship; use one of {', '.join(shipped())}"
            )
        try:
            code = parse_program(self.file).code
        except BadInput as error:
            raise ValueError(f"text: {error.faults[0]}") from None
        if code != self.program_code:
            raise ValueError(f"text is the file of {code}, not of {self.program_code}")
        return self


class OpenHoldings(Event):
    do = "open_holdings"

    account: AccountNumber
    serials: Annotated[Serials, Field(min_length=1)]
    held_since: Instant | None = None
    numbered: StrictBool = False

    def apply(self) -> None:
        open_holdings(
            actor=OPERATOR,
            program=self.program,
            holdings={self.account: self.serials},
            held_since=self.held_since,
            is_numbered=self.numbered,
            now=self.now,
        )
