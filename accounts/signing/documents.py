"""What a person signs, and the proof that they meant to."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from accounts.models import Account, Submission
from accounts.queries.participation import main_program
from accounts.rights import OPERATOR, Actor
from hgats.program.digests import canonical, digest, random_hex
from hgats.program.parameters import Program
from hgats.program.rules import Certification


@dataclass(frozen=True, kw_only=True)
class Document:
    """What a signer is shown and signs, in words. It holds no time, so that it can be compared."""

    kind: str
    title: str
    fields: Mapping[str, str | Sequence[str]]
    certifications: Sequence[Certification]
    confidential: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    """A trade's terms, which those who only oversee the account are not shown."""
    accounts: Mapping[str, str] = field(default_factory=dict)
    """If it is for several: by label, the account whose readers alone may see that field."""

    def as_json(self) -> dict[str, Any]:
        confidential = [[label, value] for label, value in self.confidential.items()]
        return {
            **({"confidential": confidential} if confidential else {}),
            **({"accounts": dict(self.accounts)} if self.accounts else {}),
            "kind": self.kind,
            "title": self.title,
            "fields": [[label, value] for label, value in self.fields.items()],
            "certifications": [statement.model_dump() for statement in self.certifications],
        }

    @property
    def digest(self) -> str:
        return digest(canonical(self.as_json()))


@dataclass(frozen=True, kw_only=True)
class Signature:
    """A person's proven intent to sign one document. Only a check of credentials makes one."""

    signer: Actor
    method: Submission.Method = Submission.Method.PAPER
    reviewed: str | None = None
    """The digest of the document that the signer was shown."""
    foreseen: Sequence[str] = ()
    """What the signer was told would become of it. The service refuses any other outcome."""
    key: str = field(default_factory=random_hex)
    paper_signer: str = ""
    """For paper, whose signature it bears. `signer` is then the Administrator who keyed it in."""


FROM_HISTORY = Signature(signer=OPERATOR)
"""For a replayed event, which was signed elsewhere and leaves no copy of record here."""


def each_once(statements: Iterable[Certification]) -> list[Certification]:
    """Where programs ask for the same words, they are shown under the first one's section."""
    first: dict[str, Certification] = {}
    for statement in statements:
        first.setdefault(statement.text, statement)
    return list(first.values())


def certification_for(account: Account, program: Program | None = None) -> Certification:
    """What every submission for the account states. Give the program of an act in one."""
    statements = (program or main_program(account)).certifications
    return statements.general_account if account.is_general else statements.source
