"""How the pages of holdings say which program they are of."""

from dataclasses import replace

from django.http import HttpRequest

from accounts.holdings.queries import programs_among, programs_ever_held, programs_with_books
from accounts.models import Account
from accounts.rights import Right, accounts_with
from accounts.views.access import signed_in
from hgats.pages.listing import Column, Listing
from hgats.pages.programs import prefer_programs, program_of
from hgats.program.parameters import Program
from hgats.registry.state import programs


def books_program(request: HttpRequest, account: Account) -> Program:
    prefer_programs(request, programs_with_books(account))
    return program_of(request)


def desk_program(request: HttpRequest) -> Program:
    """For a page of all the visitor's accounts, which may look back to a program that they left."""
    if not (person := signed_in(request)).office:
        accounts = accounts_with(person, Right.READ)
        own = [*programs_among(accounts), *programs_ever_held(accounts)]
        prefer_programs(request, list(dict.fromkeys(own)))
    return program_of(request)


def code_among_several(program: Program) -> str:
    return program.code if len(programs()) > 1 else ""


def naming(program: Program, listing: Listing) -> Listing:
    """Serials are bare, so among several programs each row says which it is of."""
    if not (code := code_among_several(program)):
        return listing
    return replace(listing, columns=[Column("Program", lambda _: code), *listing.columns])
