import pytest

from hgats.errors import BadInput
from hgats.program.files import MAX_FILE_BYTES, load_program, parse_program, read_program_text


def test_the_53_budgets_sum_to_the_rules_totals(program):
    assert len(program.budgets) == 53
    for year, thousandths_of_a_ton in [(2009, 0), (2010, 38_002), (2017, 38_002), (2018, 14_998)]:
        assert sum(program.budget(s, year) for s in program.budgets) == thousandths_of_a_ton * 32
    assert [s for s in program.budgets if not program.budget(s, 2010)] == ["DC", "ID", "RI", "VT"]


def test_ohio_has_the_budget_of_the_trading_rule(program):
    assert program.budget("OH", 2010) == 2057 * 32


@pytest.mark.parametrize(
    ("year", "main", "set_aside"), [(2014, 1915, 101), (2015, 1956, 60), (2018, 776, 24)]
)
def test_the_main_pool_is_rounded_and_the_set_aside_is_the_rest(program, year, main, set_aside):
    assert (program.main_pool("NH", year), program.set_aside("NH", year)) == (main, set_aside)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("penalty_ratio = 3", "penalty_ratio = 2.5", "deductions.penalty_ratio: should be"),
        ("penalty_ratio = 3", "penalty_rate = 3", "deductions.penalty_rate: is not a known field"),
        ("America/New_York", "Eastern", "time_zone: invalid timezone"),
        ("month = 3, day = 1", "month = 2, day = 29", "transfers.deadline: day"),
        ("[0.005, 0.002]", "[0.005]", "budgets.AK needs one figure of tons for each phase"),
        ("[0.005, 0.002]", "[0.00001, 0]", "budgets.AK is not a whole number of ounces"),
        ("[0.005, 0.002]", "[4000, 0]", "pass 99,999,999 allowances"),
        ("[2010, 2018]", "[2018, 2010]", "rising order"),
        ("month = 3,", "month = 99999999999999999999,", "transfers.deadline.month: should be"),
        ("= 1.25", "= 1e99999999999999999999999", "a number is out of range"),
        ("2006-10-31", "9999-12-31", "allocations.initial_due: should be .* 2199-12-31"),
        ("2009-01-01", "0209-01-01", "monitoring.first_deadline: should be .* 1900-01-01"),
        ('"1/3"', '"3/1"', "applicability.sales_share: should be"),
        ('"Alaska"', '""', "budgets.AK.name"),
        ("[deductions]", "[deductions", "not valid TOML"),
    ],
)
def test_a_faulty_program_file_names_the_place(old, new, message):
    with pytest.raises(BadInput, match=message):
        parse_program(read_program_text().replace(old, new))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_program_file_is_read_as_an_editor_saves_it_unless_huge(tmp_path, program, encoding):
    path = tmp_path / "program.toml"
    path.write_text(read_program_text(), encoding=encoding, newline="\r\n")
    assert load_program(path) == program
    path.write_text("#" * (MAX_FILE_BYTES + 1))
    with pytest.raises(BadInput, match="larger than the limit of 1,000,000 bytes"):
        load_program(path)


def test_a_program_that_states_the_notice_periods_is_the_same_program(program):
    stated = "[transfers]\nrecorded_notice_business_days = 5\nrejected_notice_business_days = 10"
    assert parse_program(read_program_text().replace("[transfers]", stated)) == program
