"""A position reads the same everywhere, and follows from the reports and the holdings."""

import re

from tests.simulation.reading import number
from tests.simulation.scene import PENALTY_RATIO, PLANTS
from tests.simulation.users import url

_COLUMNS = {
    "Emitted (oz)": "emitted",
    "Projected (oz)": "need",
    "Available": "available",
    "Pending out": "outgoing",
    "Surplus or shortfall": "gap",
    "Penalty": "penalty",
}
_IN_DOWNLOAD = {"Pending out": "Waiting out", "Surplus or shortfall": "Gap"}


def check_positions(scene, *, everything=False):
    before, rows = scene.positions, scene.administrator.read(url("api_positions"))
    scene.positions = {(each["account"], each["year"]): each for each in rows}
    for position in rows:
        _check_by_the_rule(scene, position)
    changed = [each for key, each in scene.positions.items() if each != before.get(key)]
    if position := scene.pick(changed):
        _check_page(scene, position)
    if everything:
        _check_list(scene, scene.open_year)
        _check_duties(scene)


def _check_by_the_rule(scene, position):
    account, year = position["account"], position["year"]
    assert position["emitted"] == scene.emitted(account, year)
    assert position["penalty"] == PENALTY_RATIO * max(0, -position["gap"])
    if year >= scene.trading_year:
        free = [each for each in scene.held[account] - scene.promised(account) if each[0] <= year]
        assert position["spare"] <= max(0, len(free) - position["need"])


def _check_page(scene, position):
    account = position["account"]
    page = scene.owner[account].get(url("account_position", account), year=position["year"])
    expected = {
        "Emitted so far": position["emitted"],
        "Allowances available": position["available"],
    }
    if position["gap"] < 0:
        expected["Shortfall"] = -position["gap"]
    elif not position["unprojected_units"]:
        expected["Surplus"] = position["gap"]
        if position["spare"] < position["gap"]:
            expected["Free to transfer"] = position["spare"]
    assert {label: number(page.values[label]) for label in expected} == expected


def _check_list(scene, year):
    reader, path = scene.authority, url("positions")
    expected = {
        f"Station {facility}": [scene.positions[account, year][name] for name in _COLUMNS.values()]
        for facility, account in PLANTS.items()
    }
    page = reader.get(path, year=year)
    download = reader.download(path, "positions", year=year)
    for rows, names in ((page.table("Positions"), {}), (download, _IN_DOWNLOAD)):
        assert {
            row["Plant"]: [number(row[names.get(each, each)]) for each in _COLUMNS] for row in rows
        } == expected


def _check_duties(scene):
    """One for each quarter that is owed, and one for each shortfall that can still be covered."""
    facility, year = scene.pick(PLANTS), scene.trading_year
    duties = scene.owner[PLANTS[facility]].read(url("api_duties"))
    titles = " ".join(each["title"] for each in duties if each["subject"] == f"Station {facility}")
    owed = {(year, quarter) for of, _, year, quarter in scene.missing() if of == facility}
    asked = re.findall(r"Report emissions for Q(\d) (\d+)", titles)
    assert sorted((int(year), int(quarter)) for quarter, year in asked) == sorted(owed)
    gap = scene.positions[PLANTS[facility], year]["gap"]
    assert list(map(number, re.findall(r"shortfall of (\S+)", titles))) == [-gap] * (gap < 0)
