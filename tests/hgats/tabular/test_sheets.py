from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from io import BytesIO
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZipFile

import pytest
from openpyxl import Workbook

from hgats.errors import BadInput
from hgats.tabular.files import File, Limits
from hgats.tabular.reading import read_grid, read_table
from hgats.tabular.workbooks import Sheet, xlsx_bytes
from tests.hgats.tabular.test_reading import DAY, HEAT, NAME, UNIT, faults, read
from tests.world import CASES

HEADER = ["unit_id", "heat_input", "day"]
HG = replace(HEAT, name="hg_ugscm")
UNCOMPUTED = (CASES / "field" / "uncomputed-formula.xlsx").read_bytes()


def workbook(*sheets, first_cell_format=None):
    book = Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        if first_cell_format:
            sheet["A2"].number_format = first_cell_format
    content = BytesIO()
    book.save(content)
    return content.getvalue()


def edited(content, old, new, part="xl/worksheets/sheet1.xml"):
    result = BytesIO()
    with ZipFile(BytesIO(content)) as source, ZipFile(result, "w", ZIP_DEFLATED) as target:
        assert old in source.read(part)
        for name in source.namelist():
            text = source.read(name)
            target.writestr(name, text.replace(old, new) if name == part else text)
    return result.getvalue()


def with_rows(rows):
    """A header and one row, and then this XML."""
    return edited(workbook([HEADER, ["1", 5]]), b"</sheetData>", rows.encode() + b"</sheetData>")


def calculated(content):
    return edited(content, b'fullCalcOnLoad="1"', b"", "xl/workbook.xml")


def test_the_table_is_found_behind_a_cover_sheet_and_under_a_title():
    day = datetime.fromisoformat("2003-02-19")
    rows = read(workbook([["Cover"]], [["Title"], [], HEADER, [7, 0.1 + 0.2, day], ["01", "5"]]))
    assert [(row.line, row[UNIT], row[HEAT], row.get(DAY)) for row in rows] == [
        (4, "7", Decimal("0.3"), date(2003, 2, 19)),
        (5, "01", 5, None),
    ]


def test_our_own_workbooks_read_back_as_they_were():
    sheet = Sheet("Units", ["unit_id", "heat_input", "name"], [["1E3", Decimal("1.234"), "=1+1"]])
    (row,) = read(xlsx_bytes([sheet]))
    assert (row[UNIT], row[HEAT], row[NAME]) == ("1E3", Decimal("1.234"), "=1+1")


@pytest.mark.parametrize(
    ("value", "shown_as", "cause"),
    [
        (date(2024, 1, 2), "d-mmm", "into the date 2024-01-02"),
        (1000, "0.00E+00", "into the number 1000"),
        (1.1, "General", "into the number 1.1"),
    ],
)
def test_an_id_that_the_spreadsheet_changed_is_named(value, shown_as, cause):
    (fault,) = faults(workbook([HEADER, [value, 1]], first_cell_format=shown_as))
    assert fault.startswith(f"line 2: unit_id: a spreadsheet turned this ID {cause}")


def test_an_id_padded_by_its_format_is_read_as_it_is_shown():
    assert read(workbook([HEADER, [1, 1]], first_cell_format="000"))[0][UNIT] == "001"


def test_a_formula_gives_its_saved_result_and_is_a_fault_without_one():
    content = workbook([HEADER, ["1", 1], ["2", "=2*3"]])
    for uncomputed in (content, calculated(content), edited(content, b"<v />", b"<v>0</v>")):
        assert "line 3: heat_input: the formula '=2*3' was saved without" in faults(uncomputed)[0]
    assert read(calculated(edited(content, b"<v />", b"<v>6</v>")))[1][HEAT] == 6


def test_the_zero_of_a_program_that_can_not_calculate_is_no_reading():
    with pytest.raises(BadInput, match=r"line 2: hg_ugscm: the formula '=4\*0.5' was saved"):
        read_table(File("f", UNCOMPUTED), [HG])


def test_a_formula_that_gives_no_text_is_an_empty_cell():
    row = '<row><c><v>2</v></c><c><v>6</v></c><c t="str"><f>""</f><v/></c></row>'
    assert read(calculated(with_rows(row)))[1].get(DAY) is None


@pytest.mark.parametrize(
    ("xml", "text"),
    [
        ('<c t="inlineStr"><is><r><t>A </t></r><r><t>b</t></r><rPh><t>c</t></rPh></is></c>', "A b"),
        ('<c t="inlineStr"><is><t>A_x000D_&#10;b _x005F_x0041_</t></is></c>', "A b _x0041_"),
        ('<c t="inlineStr"><is><t>_xD800_</t></is></c>', "\ufffd"),
        ('<x:c xmlns:x="urn:x" r="A3">\n <x:v>1.5E-3</x:v>\n</x:c>', "0.0015"),
        ('<c t="b"><v>1</v></c>', "True"),
        ('<c t="e"><v>#DIV/0!</v></c>', "#DIV/0!"),
        ("<c><v>1E999</v></c>", "#NUM!"),
        ('<c t="d"><v>2010-03-04T00:00:00</v></c>', "2010-03-04"),
    ],
)
def test_cells_as_other_programs_write_them(xml, text):
    grid = read_grid(File("f", with_rows(f"<row>{xml}</row>")), [UNIT, HEAT])
    assert [(line, list(map(str, cells))) for line, cells in grid.lines[1:]] == [(3, [text])]


def test_days_and_times_are_read_as_they_are_shown():
    moment = datetime.fromisoformat("2010-03-04T05:06")
    content = workbook([HEADER, [moment.date(), moment, moment.time()]])
    assert read_grid(File("f", content), [UNIT]).lines == [(2, [moment.date(), moment, "05:06:00"])]
    from_1904 = edited(content, b"<workbookPr ", b'<workbookPr date1904="1" ', "xl/workbook.xml")
    assert read_grid(File("f", from_1904), [UNIT]).lines[0][1][0] == date(2014, 3, 5)


def test_a_hidden_sheet_is_passed_over():
    content = workbook([HEADER, [1, 1]], [HEADER, [2, 2]])
    hidden = edited(content, b'"1" state="visible"', b'"1" state="hidden"', "xl/workbook.xml")
    assert [row[HEAT] for row in read(hidden)] == [2]


def test_formatted_blanks_count_against_no_limit():
    blanks = "".join(f'<row r="{at}"><c r="XFD{at}" s="0"></c></row>' for at in range(3, 300))
    assert [row[HEAT] for row in read(with_rows(blanks), rows=1, columns=3)] == [5]


@pytest.mark.parametrize(
    ("opening", "repeated", "times", "closing", "cause"),
    [
        ("<row>", "<c/>", 16_385, "</row>", "line 3: has more columns than the limit"),
        ("", '<row><c r="XFD3"><v>1</v></c></row>', 1, "", "line 3: has more columns"),
        ("", "<row/>", 200_001, "", "has too many cells, styles or names"),
        ('<row><c t="str"><v>', "a", 32_768, "</v></c></row>", "a cell is longer than"),
        ("<a>" * 20_000, " ", 70_000, "</a>" * 20_000, "is damaged"),
        ('<row a="', "a", 1_500_000, '"/>', "is damaged"),
        ("<row", "".join(f' a{at}=""' for at in range(6000)), 1, "/>", "is damaged"),
    ],
    ids=["blank cells", "far cell", "elements", "text", "depth", "attribute", "names"],
)
def test_a_sheet_that_no_spreadsheet_writes_is_refused(opening, repeated, times, closing, cause):
    content = with_rows(opening + repeated * times + closing)
    assert cause in faults(content, unzipped_bytes=2_000_000)[0]


def test_styles_may_be_as_many_as_a_spreadsheet_allows_but_not_a_million():
    def styled(count):
        content = workbook([HEADER, [1, 5]])
        return edited(content, b"</cellXfs>", b"<xf/>" * count + b"</cellXfs>", "xl/styles.xml")

    assert read(styled(65_490))[0][HEAT] == 5
    assert "too many cells, styles or names, in xl/styles.xml" in faults(styled(1_000_000))[0]


def test_a_text_counts_for_each_cell_that_shows_it():
    content = edited(UNCOMPUTED, b"2010-01-01", b"a" * 1000, "xl/sharedStrings.xml")
    rows = b'<row><c t="s"><v>9</v></c></row>' * 100
    content = edited(content, b"</sheetData>", rows + b"</sheetData>")
    with pytest.raises(BadInput, match="more text than the limit"):
        read_grid(File("f", content, Limits(unzipped_bytes=50_000)), [HG])


def test_an_archive_whose_size_can_not_be_bounded_is_refused():
    content = BytesIO(workbook([HEADER, [1, 5]]))
    with ZipFile(content, "a", ZIP_BZIP2) as archive:
        archive.writestr("xl/more.xml", "<a/>")
    assert "not compressed in the usual way" in faults(content.getvalue())[0]


def test_rows_past_the_size_that_a_sheet_states_are_read():
    content = edited(workbook([HEADER, ["1", 1], ["2", 2]]), b'ref="A1:C3"', b'ref="A1:A1"')
    assert [row[HEAT] for row in read(content)] == [1, 2]


def test_neither_of_two_sheets_with_the_table_is_passed_over():
    assert "both hold such a table" in faults(workbook([HEADER, [1, 1]], [HEADER, [2, 2]]))[0]


def test_a_workbook_past_a_limit_is_refused():
    content = workbook([HEADER, [1, 1], [2, 2]])
    assert "unzips to more than 1,000 bytes" in faults(content, unzipped_bytes=1000)[0]
    assert "more rows than the limit" in faults(content, rows=1)[0]
    assert "more columns than the limit" in faults(content, columns=2)[0]
    assert "more rows" in faults(edited(content, b'<row r="3"', b'<row r="999999999"'))[0]


def test_a_workbook_that_declares_entities_is_refused():
    declared = b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet'
    assert "XML entities" in faults(edited(workbook([HEADER]), b"<worksheet", declared))[0]


def test_a_damaged_workbook_says_so():
    content = workbook([HEADER, [1, 1]])
    for damaged in (content[:500], edited(content, b"</sheetData>", b"")):
        with pytest.raises(BadInput, match="workbook is damaged"):
            read(damaged)
