"""The position says what the runs then do, whichever vintages a program uses and penalizes."""

from random import Random

import pytest

from accounts.models import Account
from accounts.rights import OPERATOR
from accounts.signing.documents import FROM_HISTORY
from allowance_tracking.program_changes import add_program
from compliance.models import Outcome
from compliance.position_wording import sentence
from compliance.queries.covering import balance_of
from compliance.queries.positions import positions, positions_of
from compliance.services.covering import cover_shortfalls
from compliance.services.identification import identify_serials
from compliance.services.imported_totals import import_emissions
from hgats.program.serials import SerialRange
from hgats.registry.state import program_named
from tests import world
from tests.compliance.plants import owner, report
from tests.compliance.three_programs import (
    ANNUAL,
    EARLY,
    MERCURY,
    OZONE,
    outcomes,
    standings,
    start,
    station,
)
from tests.world import eastern, ranges

pytestmark = [pytest.mark.usefixtures("registry"), pytest.mark.both_databases]


def own_program(deductions):
    text = f'extends = "CSOSG2"\nname = "Own"\ncode = "OWN"\n[deductions]\n{deductions}'
    return add_program(actor=OPERATOR, text=text, from_year=2020, now=eastern("2019-01-02"))


def identify(program, account, year, serials):
    identify_serials(
        signature=FROM_HISTORY,
        program=program,
        account=account,
        control_period=year,
        serials=serials,
        now=eastern(EARLY),
    )


def test_a_penalty_takes_late_allowances_that_the_next_year_would_use():
    start()
    account = station(1, "2020-00000001..2020-00000100")
    for code in (MERCURY, OZONE):
        world.give(account, "2019-00000001..2019-00000050", program=code, at="2021-03-05")
        world.report_year(1, 2020, 110, program=code)
    mercury, ozone = (standings(code, account, "2021-03-06")[2021] for code in (MERCURY, OZONE))
    assert (mercury.for_penalties, mercury.available, mercury.unpaid) == (0, 50, {2020: 30})
    assert (ozone.for_penalties, ozone.available, ozone.unpaid) == (20, 30, {})
    short = positions_of(program_named(OZONE), account, eastern("2021-02-01"))[0]
    assert sentence(short).replace("\N{NO-BREAK SPACE}", " ") == (
        "Station 1 emitted 110 tons in 2020 (CSOSG2) and has 100 allowances for it: 10 short, "
        "which costs 20 allowances of 2021 or earlier unless it is covered by March 1, 2021."
    )


@pytest.mark.parametrize(("identified", "left"), [([], 0), (["2019-00000001..2019-00000007"], 7)])
def test_with_limited_banking_what_is_left_depends_on_what_goes_first(identified, left):
    program = own_program("usable_vintages = { earliest = -1, latest = 0 }")
    account = station(1, "2020-00000001..2020-00000010", programs=["OWN"])
    world.give(account, "2019-00000001..2019-00000010", "2018-00000001", program="OWN", at=EARLY)
    identify(program, account, 2020, ranges(*identified))
    world.report_year(1, 2020, 10, program="OWN")
    found = standings("OWN", account, "2021-02-01")
    assert (found[2020].held, found[2021].available) == ({2019: 10, 2020: 10}, left)


@pytest.mark.parametrize(
    "deductions",
    [
        "",
        "penalty_ratio = 3\npenalty_vintages = { earliest = 1, latest = 1 }",
        "usable_vintages = { earliest = -1, latest = 0 }",
        "usable_vintages = { earliest = 0, latest = 0 }\npenalty_vintages = { latest = 2 }",
    ],
)
def test_the_positions_of_three_open_years_are_the_outcomes_of_their_runs(deductions):
    program, random, years = own_program(deductions), Random(97), (2020, 2021, 2022)
    days = [EARLY] * 4 + ["2021-03-05", "2022-06-06"]
    arrivals, accounts = [], {n: station(n, programs=["OWN"]) for n in range(1, 21)}
    for n, account in accounts.items():
        firsts = range(n * 1000, n * 1000 + 700, 100)
        own = [SerialRange(random.randint(2018, 2023), f, f + random.randrange(30)) for f in firsts]
        arrivals += [(random.choice(days), account, each) for each in own]
        for year in years:
            named = random.sample(own, random.randrange(3))
            identify(program, account, year, [s._replace(first=s.last - 5) for s in named])
    for day, account, serials in sorted(arrivals, key=lambda each: each[0]):
        world.give(account, str(serials), program="OWN", at=day)
    given = {"actor": OPERATOR, "program": program, "now": eastern("2022-12-01")}
    for year in years:
        totals = {n: random.randrange(40) for n in accounts}
        import_emissions(year=year, totals=totals, reason="Made up", **given)

    def foretold():
        found = positions(program, Account.objects.all(), given["now"])
        return {
            (number, each.year): (each.standing.available, each.standing.shortfall)
            for number, own in found.items()
            for each in own
        }

    at_first = foretold()
    for year in years:
        assert foretold().items() <= at_first.items()
        world.run_year(year, program="OWN", at="2023-06-05")
    closed = Outcome.objects.of(program)
    assert {(each.account_id, each.control_period): each.excess for each in closed} == {
        key: shortfall for key, (_, shortfall) in at_first.items()
    }
    assert 10 < closed.filter(excess=0).count() < 50


def test_each_location_is_rounded_in_the_position_as_in_the_run():
    start()
    account = station(1, "2020-00000001..2020-00000021", units=["1", "2"])
    for code in (MERCURY, OZONE):
        for unit in "12":
            world.report_year(1, 2020, "10.5", unit=unit, program=code)
    gaps = [standings(code, account, "2021-02-01")[2020].gap for code in (MERCURY, OZONE)]
    world.run_year(2020, program=OZONE)
    assert (gaps, outcomes(OZONE)) == ([0, -1], ["1,2020,22,21,1,2,2"])


def test_a_season_is_projected_by_its_days_and_from_an_import_until_a_report_comes():
    start()
    account = station(1, units=["1", "2"], programs=[OZONE])
    given = {"actor": OPERATOR, "program": program_named(OZONE), "now": eastern("2021-01-05")}
    import_emissions(year=2020, totals={1: 306}, reason="A file", **given)
    needs = standings(OZONE, account, "2021-02-01")
    assert (needs[2020].need, needs[2021].need) == (306, 306)
    for unit in "12":
        report(1, 2021, 2, 122, of=unit, program=OZONE)  # 2 tons on each of 61 days, of 153
    assert standings(OZONE, account, "2021-08-01")[2021].need == 2 * 306
    assert standings(ANNUAL, account, "2021-08-01") == {}


def test_covering_sends_what_an_owed_penalty_takes_too_and_only_in_its_program():
    start()
    short, giver = station(1), station(2, "2020-00000001..2020-00000100")
    for facility_id, tons in [(1, 10), (2, 0)]:
        world.report_year(facility_id, 2020, tons, program=OZONE)
    world.run_year(2020, program=OZONE)
    program, person, now = program_named(OZONE), owner(short), eastern("2021-04-02")
    assert balance_of(program_named(ANNUAL), person, now).wants == {}
    (sent,) = cover_shortfalls(
        signature=world.signature_of(person), program=program, givers=[giver.number], now=now
    )
    # 20 for the penalty of 2020, and 10 for 2021 at the same pace.
    assert (sent.quantity, standings(OZONE, short, "2021-04-02")[2021].gap) == (30, 0)
    assert outcomes(OZONE)[0] == "1,2020,10,0,10,20,0"
    assert world.held_by(giver, ANNUAL) == ["2020-00000001..2020-00000100"]
