"""Rows that belong to one program. A query that does not say which program it means fails.

A forgotten filter would deduct the wrong pollutant. A join from another model is not checked.
"""

from typing import Any, ClassVar, Self, TypeVar, cast

from django.db import models
from django.db.models import Q, QuerySet
from django.db.models.sql import Query

from hgats.program.parameters import Program
from hgats.registry.rows import Journalled, JournalledManager, JournalledRows
from hgats.registry.state import program_by_id

M = TypeVar("M", bound=models.Model)
J = TypeVar("J", bound=Journalled)


class Unscoped(Exception):
    """A fault in the code, never in the input."""


class _ScopedQuery(Query):
    scoping: frozenset[str] = frozenset()
    """The lookups of which it still needs one."""

    def add_q(self, q_object: Q, *arguments: Any, **options: Any) -> None:
        if self.scoping and not q_object.negated:
            lookups = (each[0] for each in q_object.children if isinstance(each, tuple))
            if any(_bare(lookup) in self.scoping for lookup in lookups):
                self.scoping = frozenset()
        super().add_q(q_object, *arguments, **options)

    def chain(self, klass: Any = None) -> Query:
        if klass:  # It becomes an update.
            self._require_scope()
        return super().chain(klass)

    def get_compiler(self, *arguments: Any, **options: Any) -> Any:
        self._require_scope()
        return super().get_compiler(*arguments, **options)

    def _require_scope(self) -> None:
        if self.scoping:
            name = self.model and self.model.__name__
            raise Unscoped(f"Use {name}.objects.of(program), or {name}.all_programs.")


def _bare(lookup: str) -> str:
    return lookup.removesuffix("__in").removesuffix("__pk").removesuffix("_id")


def _unscoped(model: Any) -> Query:
    query = _ScopedQuery(model)
    query.scoping = frozenset({"pk", "id", _bare(model.program_path), *model.scoped_by})
    return query


class ProgramManager(models.Manager[M]):
    def get_queryset(self) -> QuerySet[M]:
        return QuerySet(self.model, _unscoped(self.model), using=self._db)

    def of(self, program: Program) -> QuerySet[M]:
        return self.filter(**{cast(Any, self.model).program_path: program.id})


class JournalledProgramManager(ProgramManager[J], JournalledManager[J]):
    def get_queryset(self) -> JournalledRows[J]:
        return JournalledRows(self.model, _unscoped(self.model), using=self._db)


class _InProgram:
    program_path: ClassVar[str] = "program_id"
    scoped_by: ClassVar[tuple[str, ...]] = ()
    """Fields that, like the key, leave no doubt about the program."""


class OfProgram(_InProgram, models.Model):
    program_id = models.PositiveSmallIntegerField()

    objects: ClassVar[ProgramManager[Self]] = ProgramManager()
    all_programs: ClassVar[models.Manager[Self]] = models.Manager()

    class Meta:
        abstract = True

    @property
    def program(self) -> Program:
        return program_by_id(self.program_id)


class JournalledInProgram(_InProgram, Journalled):
    """Its program is that of another row: set `program_path`."""

    objects: ClassVar[JournalledProgramManager[Self]] = JournalledProgramManager()
    all_programs: ClassVar[JournalledManager[Self]] = JournalledManager()

    class Meta:
        abstract = True

    @classmethod
    def every_row(cls) -> QuerySet[Self]:
        return cls.all_programs.all()


class JournalledOfProgram(JournalledInProgram):
    program_id = models.PositiveSmallIntegerField()

    class Meta:
        abstract = True

    @property
    def program(self) -> Program:
        return program_by_id(self.program_id)
