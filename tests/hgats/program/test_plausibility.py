from decimal import Decimal

import pytest

from hgats.program.files import load_program
from hgats.program.plausibility import Totals, implausible


@pytest.mark.parametrize(
    ("code", "tons", "heat", "word"),
    [
        # The extremes of the EPA's annual figures for Alabama's units, 1995 to 2024.
        ("TXSO2", "50803.08", "27875664.425", None),
        ("TXSO2", "0.001", "4760.824", None),
        ("TXSO2", "0", "95660", None),
        ("CSNOX", "3.751", "1746748.2", None),
        ("CSNOX", "0.009", "10.452", None),
        # Pounds for tons, and the reverse.
        ("CSNOX", "7502", "1746748.2", "far more NOₓ than any fuel"),
        ("CSNOX", "0.0346", "31479770.625", "far less NOₓ"),
        ("TXSO2", "101606160", "27875664.425", "than any unit emits"),
        ("CSNOX", "0", "272485", "heat input but no NOₓ"),
    ],
)
def test_the_bounds_pass_real_figures_and_catch_a_wrong_unit(code, tons, heat, word):
    cause = implausible(load_program(code), Totals(Decimal(tons), Decimal(heat)))
    assert (word in cause) if word else cause is None
