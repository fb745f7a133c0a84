from decimal import Decimal
from io import BytesIO
from pathlib import Path

import pytest
from openpyxl import load_workbook

from hgats.allocation_files.finished import read_finished
from hgats.allocation_files.notice import finished_notice_workbook, notice_workbook
from hgats.allocation_files.requests import read_requests
from hgats.allocation_files.templates import template_csv, template_xlsx
from hgats.allocation_files.units import read_units
from hgats.errors import BadInput
from hgats.program.allocation import OverBudget, allocate
from hgats.program.files import load_program
from hgats.program.identifiers import UnitKey
from hgats.program.set_aside import Request
from hgats.tabular.files import File

CASES = Path(__file__).parents[2] / "cases" / "allocations"
UNIT = UnitKey(1, "01")


def requests(*lines):
    content = "\n".join(["facility_id,unit_id,requested,prior_year_ounces", *lines])
    return read_requests(
        load_program(), File("r.csv", content.encode()), {UNIT}, {1: "NH", 2: "TX"}
    )


def finished(program, *lines, more=""):
    content = "\n".join(["facility_id,unit_id,allowances" + more, *lines])
    return read_finished(program, File("a.csv", content.encode()), "NH", 2010)


def test_other_states_requests_are_left_alone_and_an_unknown_facility_is_a_warning():
    data = requests("1,01,5,4.5", "2,1,5,5", "3,1,5,5")
    assert data.requests == [Request(UNIT, 5, Decimal("4.5"))]
    assert [warning.line for warning in data.warnings] == [4]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["1,1,5,5"], "unit 1 of facility 1 is not in the unit data, where the facility has 01"),
        (["1,01,5,5", "1,01,6,6"], "line 3: unit_id: unit 01 of facility 1 is repeated"),
        (["1,01,5.5,9"], "requested: '5.5' is not a whole number"),
    ],
)
def test_a_faulty_request_is_named(lines, cause):
    with pytest.raises(BadInput, match=cause):
        requests(*lines)


def test_a_state_may_allocate_its_whole_budget_but_no_more(program):
    assert finished(program, "1,01,2000", "1,1,16").allowances == {UNIT: 2000, (1, "1"): 16}
    with pytest.raises(OverBudget, match="2,017, which is 1 more than the budget of 2,016"):
        finished(program, "1,01,2000", "1,1,17")


def test_rows_of_other_states_and_years_are_left_out_with_a_warning(program):
    lines = ["1,01,5,NH,2010", "1,01,6,NH,2011", "2,1,9999,TX,2010"]
    result = finished(program, *lines, more=",state,vintage")
    assert result.allowances == {UNIT: 5}
    assert result.warnings[0].cause.endswith("left out: 2")


@pytest.mark.parametrize(
    ("lines", "more", "cause"),
    [
        (["1,01,5", "1,01,5"], "", "is repeated"),
        (["1,01,5,TX"], ",state", "has no row for NH in 2010"),
        (["1,01,5,TX", "1,02,5,"], ",state", "line 3: state: is empty"),
        (["1,01,5,3,1"], ",main,returned", "is 5, but its parts come to 4"),
    ],
)
def test_faulty_finished_allocations_are_named(program, lines, more, cause):
    with pytest.raises(BadInput, match=cause):
        finished(program, *lines, more=more)


def test_the_commands_own_table_loads_as_finished_allocations(program):
    file = File.from_path(CASES / "NH-2014-with-requests.csv")
    result = read_finished(program, file, "NH", 2014)
    assert (sum(result.main.values()), sum(result.set_aside.values())) == (1915, 101)


def filled_in(program, name, row):
    book = load_workbook(BytesIO(template_xlsx(program, name)))
    book.worksheets[0].append(row)
    content = BytesIO()
    book.save(content)
    text = template_csv(program, name) + ",".join(map(str, row))
    return File("t.xlsx", content.getvalue()), File("t.csv", text.encode())


def test_each_template_loads_once_it_is_filled_in(program):
    for file in filled_in(program, "units", ["NH", 1, "01", 2000, 5]):
        assert read_units(program, [file]).units()[0].key == UNIT
    for file in filled_in(program, "requests", [1, "01", 5, 6]):
        assert read_requests(program, file, {UNIT}, {1: "NH"}).requests == [Request(UNIT, 5, 6)]
    for file in filled_in(program, "allocations", ["NH", 1, "01", 5]):
        assert read_finished(program, file, "NH", 2010).allowances == {UNIT: 5}


def test_a_templates_unit_ids_are_formatted_as_text(program):
    sheet = load_workbook(BytesIO(template_xlsx(program, "units"))).worksheets[0]
    assert (sheet["C1"].value, sheet.column_dimensions["C"].number_format) == ("unit_id", "@")


def test_a_notice_has_the_allocations_their_total_and_their_working(program):
    units = read_units(program, [File.from_path(CASES / "units.csv")], "NH").units()
    asked = [Request(UnitKey(9887, "01"), 304, Decimal("488.855"))]
    content = notice_workbook(allocate(program, "NH", 2014, units, asked))
    book = load_workbook(BytesIO(content))
    assert book.sheetnames == ["Allocations", "Baselines", "Requests", "Working"]
    rows = list(book["Allocations"].values)
    assert rows[0][0] == "New Hampshire: mercury allowances for 2014"
    assert (rows[-1][0], *rows[-1][5:]) == ("Total", 1915, 101, 0, 2016)
    again = read_finished(program, File("notice.xlsx", content), "NH", 2014)
    assert (again.allowances[21223, "1E3"], again.set_aside) == (117, {(9887, "01"): 101})


def test_a_name_in_a_notice_is_never_a_formula(program):
    content = finished_notice_workbook(program, "NH", 2010, {UNIT: 5}, {1: "=1+1"})
    row = list(load_workbook(BytesIO(content))["Allocations"].rows)[-2]
    assert [(c.value, c.data_type) for c in row] == [(1, "n"), ("=1+1", "s"), ("01", "s"), (5, "n")]
