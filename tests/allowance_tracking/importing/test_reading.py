from dataclasses import replace
from io import BytesIO

import pytest
from openpyxl import Workbook

from allowance_tracking.importing.downloads.parties import parties_in
from allowance_tracking.importing.downloads.reading import read_downloads
from hgats.errors import BadInput
from hgats.tabular.files import File
from tests.allowance_tracking.importing.steps import (
    ALDER,
    BIRCH,
    RESULTS_HEADER,
    holdings,
    places,
    results,
    table,
)

SPACED = (
    "Program Code;Year;Account Number;Account Name;State;Units Affected;"
    "Compliance Year Allowances Allocated;Total Allowances Held in Account at Trading Deadline;"
    "Emissions (short tons);Total Allowances Deducted;Allowances Carried Over;"
    "Excess Emissions (short tons)"
)
CELLS = ["CSOSG2", 2020, "000001FACLTY", "Alder", "AL", "1, 01", 80, 100, 60, 60, 40, None]


def read(*files, **options):
    return read_downloads(files, known=["CSOSG2", "TXSO2"], **options)


def workbook():
    book, out = Workbook(), BytesIO()
    for row in (["Compliance"], SPACED.split(";"), CELLS):
        book.active.append(row)
    book.save(out)
    return File("results.xlsx", out.getvalue())


def test_a_row_of_results():
    [row] = read(results(ALDER)).results
    assert (row.program, row.year, row.holder.facility_id) == ("CSOSG2", 2020, 1)
    assert row.units == ("1", "01")
    assert (row.held, row.emitted, row.deducted, row.excess, row.carried_over) == (
        100,
        60,
        60,
        0,
        40,
    )


@pytest.mark.parametrize(
    "file",
    [
        table("a", "\ufeffCompliance, 2020", "", SPACED, ";".join(str(c or "") for c in CELLS)),
        results(ALDER, header=SPACED.lower().replace(" ", "_").replace(";", ",")),
        workbook(),
    ],
)
def test_files_as_people_save_them(file):
    [row], [clean] = read(file).results, read(results(ALDER)).results
    assert replace(row, place=clean.place) == clean


def test_emptied_outcomes_state_nothing():
    [row] = read(results(ALDER.replace("60,40,NA", ",,"))).results
    assert (row.deducted, row.excess, row.carried_over) == (None, None, None)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [("100,30,70", (100, 30)), ("NA,30,70", (100, 30)), ("100,NA,70", (100, 30)), ("9,,", (9, 0))],
)
def test_the_banked_part(cells, expected):
    header = RESULTS_HEADER.replace("Held,", "Held,bankedHeld,currentHeld,")
    [row] = read(results(ALDER.replace(",100,", f",{cells},"), header=header)).results
    assert (row.held, row.banked) == expected


def test_every_bad_row_of_every_file_is_named():
    bad_results = results(
        ALDER,
        ALDER,
        BIRCH.replace("35", "many"),
        BIRCH.replace("2020", "2019"),
        BIRCH.replace("CSOSG2", "ARP"),
        BIRCH.replace("000002FACLTY", "9.999E+11"),
        BIRCH.replace("CT1", "1-Jan"),
        BIRCH.replace("35", "NA"),
    )
    bad_holdings = holdings(
        "CSOSG2,000001FACLTY,Alder,AL,2020,1,100",
        "CSOSG2,000003FACLTY,Cedar,AL,2020,5,6",
        "CSOSG2,000003FACLTY,Cedar,AL,2020,100,101",
        "TXSO2,000003FACLTY,Cedar,AL,2020,100,101",
        "CSOSG2,000003FACLTY,Cedar,AL,2021,9,8",
        "CSOSG2,000001FACLTY,Alder,MS,2021,1,2",
    )
    with pytest.raises(BadInput) as error:
        read(bad_results, bad_holdings)
    assert places(error) == [
        *(("results.csv", line) for line in range(3, 10)),
        *(("holdings.csv", line) for line in (2, 3, 4, 6, 7)),
    ]
    assert "line 4: overlaps line 2: both have 2020-00000100" in str(error.value)
    assert "line 6: end_block: 8 is before" in str(error.value)


def test_more_bad_rows_than_other_readers_name():
    with pytest.raises(BadInput) as error:
        read(holdings(*["CSOSG2,000001FACLTY,Alder,AL,2020,1,x"] * 300))
    assert len(places(error)) == 300


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["State,Year", "AL,2020"], "no download of compliance"),
        (["transactionId,startBlock", "1,2"], "of transactions"),
        ([RESULTS_HEADER], "has no rows"),
        ([RESULTS_HEADER.replace("totalAllowancesHeld", "x"), ALDER], "Held: this column is miss"),
        ([RESULTS_HEADER.replace("programCodeInfo", "x"), ALDER], "say which program"),
        ([RESULTS_HEADER + ",facilityId", ALDER + ",2"], "2 is not the facility of account"),
        ([RESULTS_HEADER + ",otherDeductions", ALDER + ",2"], "only deductions for emissions"),
        ([RESULTS_HEADER + ",bankedHeld,currentHeld", ALDER + ",2,3"], "is 100, but .* make 5"),
        (
            [
                "Program,Account,Vintage,startBlock,endBlock,totalBlock",
                "TXSO2,000001FACLTY,2020,1,5,4",
            ],
            "are 5 serials",
        ),
    ],
)
def test_a_file_that_cannot_be_used(lines, words):
    with pytest.raises(BadInput, match=words):
        read(table("a.csv", *lines))


def test_a_file_given_twice_is_read_once():
    found = read(results(), results())
    assert len(found.results) == 2
    assert "read once" in found.warnings[0].cause


@pytest.mark.parametrize(
    ("cells", "owners", "operators"),
    [
        (("A, LLC (Operator),B, Inc. (Owner),C (Owner)", "", ""), ("B, Inc.", "C"), ("A, LLC",)),
        (("A (Operator)|A (Owner)", "", ""), ("A",), ("A",)),
        (
            ("", "A Power, LLC, B Co., Inc., C, D & E", "F"),
            ("A Power, LLC", "B Co., Inc.", "C, D & E"),
            ("F",),
        ),
    ],
)
def test_owners_and_operators(cells, owners, operators):
    assert parties_in(*cells) == (owners, operators)


def test_a_download_of_emissions_is_told_which_to_fetch():
    with pytest.raises(BadInput, match="is of emissions; download compliance, holdings or facil"):
        read(table("f", "stateCode,facilityId,unitId,year,heatInput", "AL,1,1,2020,5"))


def test_na_is_empty_unless_it_is_a_units_id():
    header = "stateCode,facilityId,unitId,year,commercialOperationDate"
    (unit,) = read(table("f", header, "AL,1,NA,2020,NA")).units
    assert (unit.key.unit_id, unit.commenced) == ("NA", None)
