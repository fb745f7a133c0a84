"""What goes into the journal."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Protocol

from hgats.program.parameters import Program


class Actor(Protocol):
    @property
    def pk(self) -> int | None:
        """A person's ID. The operator has none."""


@dataclass(frozen=True, kw_only=True)
class Act:
    """Something that was done. If `kind` names a history's event, the details are its fields."""

    kind: str
    at: datetime
    program: Program | None = None
    """Of an act in one program. Its code joins the details, unless it is the registry's first."""
    actor: Actor | None = None
    account: str | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    """Public: anyone can download the journal."""
    private: Mapping[str, Any] = field(default_factory=dict)
    """Such as addresses. Only its salted hash is public."""
    submission: Any = None
    """The row of what was signed, whose `hash` goes into the entry's."""
    is_sealed: bool = False
    """Its kind, account and details are private too, as for a transfer that is not recorded."""

    @property
    def public(self) -> dict[str, Any]:
        prefix = self.program and self.program.prefix
        return {"program": prefix, **self.details} if prefix else dict(self.details)
