"""Plans as people type and paste them."""

import pytest

from hgats.errors import BadInput
from hgats.monitoring.plan import read_plan
from hgats.tabular.files import File

PLAN = """[[location]]
facility_id = 10
id = "Cs1"
method = "cems"
basis = "wet"
controls = true
gases = ["so2"]
max_potential_coals = ["lignite"]
max_potential_flow_scfh = 30000000
max_load_mw = 120
[[metered]]
facility_id = 10
id = "True"
[[metered.fuel]]
name = "No. 2"
kind = "diesel"
flow_unit = "gal"
sampling = "lot"
value_used = "contract"
contract = { sulfur_pct = 0.5 }
"""


def read(text):
    return read_plan(File("plan.toml", text.encode()))


@pytest.mark.parametrize("change", [str.upper, str.title])
def test_keys_and_choices_may_be_in_any_case_and_ids_stay(change):
    text = change(PLAN).replace(change("[[metered.fuel]]"), "[[metered.fuel]]")
    for name in ('"Cs1"', '"True"', '"No. 2"'):
        text = text.replace(change(name), name)
    plan = read(text)
    assert plan == read(PLAN)
    assert (plan.location[0].id, plan.metered[0].id) == ("Cs1", "True")
    assert plan.location[0].max_potential_hg_ugscm == 16


def test_a_key_in_two_cases_is_given_twice():
    with pytest.raises(BadInput, match="'basis' and 'Basis' are one key"):
        read(PLAN.replace("controls = true", 'Basis = "dry"'))


@pytest.mark.parametrize(
    ("typed", "pasted", "fault"),
    [
        ("basis = ", "basis\u00a0= ", r"line 5: has a non-breaking space \(U\+00A0\)"),
        ('"wet"', '"wet\u00a0"', "line 5: has a non-breaking space"),
        ('"wet"', "\u201cwet\u201d", "line 5: has a smart quote"),
        ('"wet"', '"wet\u201d', "line 5: has a smart quote"),
        ('"Cs1"', '"Cs\u200b1"', "line 3: has a zero width space"),
        ("30000000", "30\u202f000\u202f000", "line 9: has a non-breaking space"),
        ("[[metered]]", "\ufeff[[metered]]", "line 11: has a zero width no-break space"),
    ],
)
def test_a_pasted_character_is_named_with_its_line(typed, pasted, fault):
    with pytest.raises(BadInput, match=f"plan.toml: {fault}"):
        read(PLAN.replace(typed, pasted))


def test_a_comment_and_an_address_may_hold_anything():
    unit = (
        "[[subpart_dc]]  # \u201cold\u201d\u00a0boiler\n"
        'facility_id = 10\nid = "B"\nfuels = ["Bark"]\n'
        'commenced_construction = 1999-01-01\ncapacity_mmbtu_hr = 20\naddress = "1\u00a0Mill St"\n'
    )
    assert read(unit).subpart_dc[0].address == "1\u00a0Mill St"
