"""The reader of large tables gives what the reader of small ones does."""

from datetime import date
from decimal import ROUND_CEILING, ROUND_HALF_UP, Decimal, localcontext
from random import Random

import pytest

from hgats.errors import BadInput, Findings
from hgats.tabular.columns import Column
from hgats.tabular.files import File, Limits
from hgats.tabular.kinds import Day, Identifier, Scaled, Whole, YesOrNo
from hgats.tabular.large import chunks
from hgats.tabular.large.reading import read_frame
from hgats.tabular.reading import read_table
from hgats.tabular.workbooks import Sheet, xlsx_bytes

COLUMNS = (
    Column("id", Identifier(8)),
    Column("day", Day()),
    Column("count", Whole(0, 99)),
    Column("amount", Scaled(1), required=False),
    Column("ok", YesOrNo(), required=False),
)
HEADER = "id,day,count,amount,ok,note"


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 400)
    monkeypatch.setattr(chunks, "PIECE_BYTES", 120)


def large(content, columns=COLUMNS, **limits):
    findings = Findings()
    content = content.encode() if isinstance(content, str) else content
    frame = read_frame(File("f", content, Limits(**limits)), columns, findings)
    findings.raise_faults()
    return frame.rows(), [str(each) for each in findings.warnings]


def small(content):
    findings = Findings()
    rows = read_table(File("f", content.encode()), COLUMNS, findings)
    findings.raise_faults()
    return [(row.line, *map(row.get, COLUMNS)) for row in rows], [*map(str, findings.warnings)]


def outcome(read, content):
    try:
        return read(content)
    except BadInput as error:
        return str(error)


def counts(kind, cells, delimiter=","):
    text = f"n{delimiter}x\n" + "".join(f"{cell}{delimiter}x\n" for cell in cells)
    return [row[1] for row in large(text, [Column("n", kind), Column("x", Identifier(1))])[0]]


def test_a_number_is_rounded_once_from_its_text():
    cells = {
        **{"1.25": 13, "1.35": 14, "1.2499999999999999999": 12, "1.2500000000000000001": 13},
        **{"0.05": 1, "0.04999999999": 0, "125e-2": 13, "1.25E+2": 1250, "4.9999e-2": 0},
        **{"+.25": 3, "7.": 70, "007": 70, "0": 0, "-0.0": 0, " 1.25 ": 13, "１.２５": 13},
    }
    assert counts(Scaled(1), cells) == list(cells.values())


@pytest.mark.parametrize(
    "kind", [Scaled(1), Scaled(-3), Scaled(3, up=True), Scaled(3, times=16), Scaled(1, zeros=1)]
)
def test_numbers_on_and_beside_every_turning_point_agree_with_decimal_arithmetic(kind):
    random, rounding = Random(7), ROUND_CEILING if kind.up else ROUND_HALF_UP
    with localcontext(prec=60):
        step = Decimal(10) ** -kind.places / kind.times
        values = [
            abs(
                random.randrange(10 ** random.randrange(1, 7)) * step / 2 + side * Decimal(10) ** -n
            )
            for n in range(1, 25)
            for side in (-1, 0, 1) * 8
        ]
        expected = [int((each / step).quantize(1, rounding)) * 10**kind.zeros for each in values]
        for form in "fe":
            cells = [format(each.normalize(), form) for each in values]
            assert counts(kind, cells) == expected
            assert counts(kind, [cell.replace(".", ",") for cell in cells], ";") == expected


@pytest.mark.parametrize(
    "cell",
    ["-1", "-1e-20", "-0.0000000001", "100.0000000001", "4294967297", "1e400", "nan", "inf", "1_0"],
)
@pytest.mark.parametrize("neighbour", ["1", "1.5"])
def test_no_number_out_of_bounds_slips_through(cell, neighbour):
    with pytest.raises(BadInput, match=r"^f: line 3: n: "):
        counts(Scaled(1, 100), [neighbour, cell])


def test_a_point_marks_thousands_where_commas_mark_decimals():
    assert counts(Scaled(1), ["1,25", "1.234", "1.234,56"], ";") == [13, 12340, 12346]
    with pytest.raises(BadInput, match=r"may mean 1234 or 1\.234"):
        counts(Scaled(1), ["1", "1.234"], ";")


UNTIDY = [
    "",
    ",,,,,",
    HEADER,
    "Total,,,9.5,,",
    'A,2010-01-02,1,1.5,no,"two\nlines, and a comma"',
    'A,2010-01-02,1,1.5,no,5" pipe',
    ' "A", "2010-01-02", 1 , "1,234.5", YES ,',
    '"01","2 Jan 2010","1.0","","",""',
    '="01",2010/1/2,+1,1 234.5,N,é',
    "A,2010-01-02,1,1.5",
]
FAULTY = [
    "A,2010-01-02,1,1,234.5,no,x",
    "A,2010-02-30,100,-1,-1,",
    "A,,1,n/a,maybe,",
    "1E+03,2010-01-02,1.5,1.5,no,",
]


@pytest.mark.parametrize("seed", range(12))
def test_untidy_and_faulty_rows_are_read_and_placed_as_in_a_small_table(small_chunks, seed):
    random = Random(seed)
    rows = [f"U{n % 3},2010-01-{n % 28 + 1:02},{n},{n}.25,yes,x" for n in range(40)]
    for odd in random.sample(UNTIDY, 4) + random.sample(FAULTY, 2 * (seed % 2)):
        rows.insert(random.randrange(1, len(rows)), odd)
    text = random.choice(["\n", "\r\n"]).join(["A title", "", HEADER, *rows, ""])
    found = outcome(large, text)
    assert found == outcome(small, text)
    assert isinstance(found, str) == bool(seed % 2)


def test_long_runs_of_one_value_keep_their_rows():
    rows = [f"U{n // 100},2010-01-{n // 24 + 1:02},1,,{'Yes' * (n < 250)}," for n in range(400)]
    text = "\n".join([HEADER, *rows])
    assert large(text) == small(text)


def test_a_late_date_shows_the_order_of_all(small_chunks):
    rows = ["A,01/02/2010,1"] * 100 + ["A,13/02/2010,1"]
    assert large("\n".join(["id,day,count", *rows]))[0][0][2] == date(2010, 2, 1)
    with pytest.raises(BadInput, match=r"line 2: day: .* may have the month or the day first"):
        large("\n".join(["id,day,count", *rows[:-1]]))


@pytest.mark.parametrize(
    "content",
    [
        *(
            "ID;Day;Count;Amount\r\n01;31.01.2010;5;1,25\r\né;01.02.2010;6;\r\n".encode(encoding)
            for encoding in ("utf-8-sig", "utf-16", "cp1252")
        ),
        "id,day,count,amount\r01,2010-01-31,5,1.25\ré,2010-02-01,6,",
        "id,day,count,amount\n01,2010-01-31,5,1.25,\né,2010-02-01,6,,\n\n\x1a",
        xlsx_bytes(
            [
                Sheet(
                    "Hours",
                    ("id", "day", "count", "amount"),
                    [("01", date(2010, 1, 31), 5, Decimal("1.25")), ("é", "2010-02-01", 6, None)],
                )
            ]
        ),
    ],
    ids=range(6),
)
def test_each_way_of_saving_gives_the_same_rows(content):
    rows = [(2, "01", date(2010, 1, 31), 5, 13), (3, "é", date(2010, 2, 1), 6, None)]
    assert large(content) == (rows, [])


def test_limits_are_kept(tmp_path):
    text = "id,day,count\n" + "A,2010-01-01,1\n" * 5
    assert len(large(text, rows=5)[0]) == 5
    with pytest.raises(BadInput, match="more rows than the limit of 4"):
        large(text, rows=4)
    with pytest.raises(BadInput, match="line 7: a row is longer than the limit"):
        large(text + "A" * 2_000_000)
    (tmp_path / "f").write_text(text)
    with pytest.raises(BadInput, match="larger than the limit of 20 bytes"):
        File.from_path(tmp_path / "f", Limits(file_bytes=20))


def test_reading_stops_after_many_faults():
    with pytest.raises(BadInput) as raised:
        large("id,day,count\n" + "A,2010-01-01,x\n" * 1000)
    assert [fault.line for fault in raised.value.faults] == [*range(2, 202), None]


@pytest.mark.parametrize(
    ("gap", "mark"), [(",", "."), (".", ","), (" ", ","), ("\N{NO-BREAK SPACE}", ","), ("'", ".")]
)
def test_thousands_marks_are_read_by_the_column_and_only_between_threes(gap, mark, monkeypatch):
    def read(*cells):
        spelled = (cell.translate({ord("_"): gap, ord("."): mark}) for cell in cells)
        return counts(Scaled(1), spelled, ";")

    for wrong in ("12_34", "1_2345", "0_123.5", "1234_567", "1.234_567", "1_234_5"):
        with pytest.raises(BadInput, match="line 4: n: "):
            read("1_234.5", "0.25", wrong)
    monkeypatch.setattr(Scaled, "parse", None)
    assert read("1_234.56", "12_345_678", "999", "1_000", "0.25") == [
        *(12346, 123456780, 9990, 10000, 3)
    ]


def test_a_columns_blanks_and_placeholder_are_no_value():
    column = Column("n", Scaled(1, placeholder=-1), required=False, blanks=frozenset({"NA"}))
    rows, warnings = large("n\n2\nNA\n-1\n-1.0\n", [column])
    assert [value for _, value in rows] == [20, None, None, None]
    assert [warning[:24] for warning in warnings] == ["f: line 4: n: -1 is the "]
    with pytest.raises(BadInput, match="-2 is negative"):
        large("n\n-2\n", [column])


def test_a_row_of_units_may_have_a_bare_percent_sign():
    content = f"{HEADER}\n,,-,%,,\na,2010-01-01,1,2,,\n"
    assert large(content) == small(content)
    assert small(content)[1] == ["f: line 2: left out as a row of units of measure"]
