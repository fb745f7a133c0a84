import pytest

from program.parameters import MAX_FILE_BYTES, load_program, parse_program, read_program_text
from tabular.faults import BadInput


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
        ("[deductions]", "[deductions", "not valid TOML"),
    ],
)
def test_a_faulty_program_file_names_the_place(old, new, message):
    with pytest.raises(BadInput, match=message):
        parse_program(read_program_text().replace(old, new))


def test_a_program_file_may_have_a_bom_but_not_be_huge(tmp_path, program):
    path = tmp_path / "program.toml"
    path.write_text(read_program_text(), encoding="utf-8-sig", newline="\r\n")
    assert load_program(path) == program
    path.write_text("#" * (MAX_FILE_BYTES + 1))
    with pytest.raises(BadInput, match="larger than 1,000,000 bytes"):
        load_program(path)
