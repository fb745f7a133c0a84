"""A plant in the mercury program and in a NOx one."""

from tests import world

NOX = "CSOSG2"
TEN, ALL = "2020-00000001..2020-00000010", "2020-00000001..2020-00000100"
IN_TIME, LATE = "2021-02-01", "2021-03-02"
"""For 2020, in both."""


def plant(programs=("HG", NOX)):
    """It holds serials 1 to 100 of 2020 and of 2021, in each program."""
    world.add_program(NOX, 2020, as_first="HG" not in programs)
    account = world.source(10, state="AL", programs=programs)
    for code in programs:
        world.give(account, ALL, "2021-00000001..2021-00000100", program=code)
    return account


def sent(transferor, transferee, *serials, program=NOX, at=IN_TIME, **more):
    return world.transfer(transferor, transferee, *serials, program=program, at=at, **more)


def close_2020(tons):
    world.report_year(10, 2020, tons, program=NOX)
    world.run_year(2020, program=NOX)
