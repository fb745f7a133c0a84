import pytest

from allowance_tracking.cli import main
from tests.allowance_tracking.importing.steps import ALDER, BIRCH, held, holdings, results

pytestmark = pytest.mark.usefixtures("registry")


@pytest.fixture
def run(tmp_path, capsys):
    def run(file, *options):
        (tmp_path / file.name).write_bytes(file.content)
        return main(["import", str(tmp_path / file.name), *options]), *capsys.readouterr()

    return run


def test_the_reconciliation_goes_to_standard_output(run):
    status, tried, told = run(results(), "--close", "--dry-run")
    assert (status, "This was a dry run" in told) == (0, True)
    status, out, _ = run(results(), "--close", "--to-come", "csosg2:2020:set-aside")
    assert (status, out) == (0, tried)
    assert out.splitlines()[1] == (
        "CSOSG2,000001FACLTY,Alder,2020,agrees,100,100,60,60,60,60,0,0,40,40,100,numbered here"
    )
    status, _, told = run(results(), "--close")
    assert (status, "Nothing changes" in told) == (0, True)


def test_exit_codes(run):
    status, out, told = run(results(ALDER, BIRCH.replace("35", "-1")))
    assert (status, out) == (2, "")
    assert "line 3: complianceYearEmissions: -1 is negative\nNothing was loaded." in told
    status, _, told = run(results(ALDER.replace("60,40", "59,41")), "--close")
    assert (status, "line 2: CSOSG2 000001FACLTY Alder: deducted is 60" in told) == (1, True)
    status, out, told = run(holdings())
    assert (status, out, "would count twice" in told) == (1, "", True)
    assert held() == {1: [(2020, 61, 100)]}
