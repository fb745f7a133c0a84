"""How the pages of holdings say which program they are of."""

from dataclasses import replace

from django.http import HttpRequest

from accounts.holdings.queries import programs_with_books
from accounts.models import Account
from hgats.pages.listing import Column, Listing
from hgats.pages.programs import prefer_programs, program_of
from hgats.program.parameters import Program
from hgats.registry.state import programs


def books_program(request: HttpRequest, account: Account) -> Program:
    prefer_programs(request, programs_with_books(account))
    return program_of(request)


def code_among_several(program: Program) -> str:
    return program.code if len(programs()) > 1 else ""


def naming(program: Program, listing: Listing) -> Listing:
    """Serials are bare, so among several programs each row says which it is of."""
    if not (code := code_among_several(program)):
        return listing
    return replace(listing, columns=[Column("Program", lambda _: code), *listing.columns])
