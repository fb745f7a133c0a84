"""Small made-up downloads, and importing them."""

from accounts.rights import OPERATOR
from allowance_tracking.importing.report import Choices
from allowance_tracking.importing.services.loading import import_files
from hgats.tabular.files import File
from tests import world

TODAY = "2021-04-01"
RESULTS_HEADER = (
    "programCodeInfo,year,accountNumber,accountName,stateCode,unitsAffected,allocated,"
    "totalAllowancesHeld,complianceYearEmissions,totalAllowancesDeducted,carriedOver,excessEmissions"
)
HOLDINGS_HEADER = (
    "program_code,account_number,account_name,state,vintage_year,start_block,end_block"
)
UNITS_HEADER = (
    "State,Facility Name,Facility ID,Unit ID,Year,Program Code,Owner/Operator,"
    "Primary Fuel Type,Commercial Operation Date,Operating Status"
)
ALDER = 'CSOSG2,2020,000001FACLTY,Alder,AL,"1, 01",80,100,60,60,40,NA'
BIRCH = "CSOSG2,2020,000002FACLTY,Birch,MS,CT1,20,30,35,30,0,5"
ALDERS_SERIALS = (
    "CSOSG2,000001FACLTY,Alder,AL,2019,501,520",
    "CSOSG2,000001FACLTY,Alder,AL,2020,901,980",
)
BIRCHS_SERIALS = (
    "CSOSG2,000002FACLTY,Birch,MS,2020,11,40",
    "CSOSG2,000002FACLTY,Birch,MS,2021,71,90",
)


def table(name, *lines):
    return File(name, "\n".join([*lines, ""]).encode())


def results(*rows, header=RESULTS_HEADER):
    return table("results.csv", header, *(rows or (ALDER, BIRCH)))


def holdings(*rows, header=HOLDINGS_HEADER):
    return table("holdings.csv", header, *(rows or ALDERS_SERIALS + BIRCHS_SERIALS))


def units(*rows):
    return table("units.csv", UNITS_HEADER, *rows)


def load(*files, at=TODAY, dry_run=False, actor=OPERATOR, **choices):
    now = world.eastern(at)
    return import_files(
        actor=actor, files=files, choices=Choices(**choices), dry_run=dry_run, now=now
    )


def rows_of(name, program="CSOSG2"):
    return world.table(name, program).splitlines()[1:]


def held(program="CSOSG2"):
    """By facility ID or general number, each range without its zeros."""
    found = {}
    for account, vintage, first, last, *_ in (
        row.split(",") for row in rows_of("holdings", program)
    ):
        key = int(account.removesuffix("FACLTY"))
        found.setdefault(key, []).append((int(vintage), int(first[5:]), int(last[5:])))
    return found


def places(error):
    return [(fault.file, fault.line) for fault in error.value.faults if fault.line]
