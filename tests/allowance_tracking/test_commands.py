"""The command as an operator runs it: real processes, on an empty registry."""

import sqlite3
from contextlib import closing

import psycopg
import pytest

from hgats.program.files import read_program_text
from tests.world import CASES, cut_to

CASE = CASES / "histories" / "excess-emissions"
HISTORY = (CASE / "history.jsonl").read_text()


def by_hand(hgats, sql):
    if hgats.database_url:
        database = psycopg.connect(hgats.database_url)
    else:
        database = sqlite3.connect(hgats.home / "registry.sqlite3")
    with closing(database):
        database.execute(sql)
        database.commit()


@pytest.mark.both_databases
def test_a_history_is_loaded_exported_carried_over_and_verified(hgats):
    assert hgats("replay", CASE / "history.jsonl").returncode == 0
    second = hgats.another()
    assert second("replay", "-", input=hgats("export", "history").stdout).returncode == 0

    for name in ("holdings", "deductions", "compliance", "transfers"):
        expected = (CASE / f"{name}.csv").read_text()
        assert cut_to(expected, second("export", name).stdout) == expected
    verdict = second("verify")
    assert verdict.returncode == 0
    assert verdict.stdout == "vintage,issued,held,deducted\n2010,200,0,200\n2011,200,161,39\n"

    by_hand(second, "UPDATE ledger_block SET account_id = '000020FACLTY' WHERE \"first\" = 31")
    verdict = second("verify")
    assert verdict.returncode == 1
    assert "2011-00000031..2011-00000060: held by 000020FACLTY" in verdict.stderr


def test_replay_exits_2_if_malformed_and_1_if_refused(hgats):
    refused = HISTORY + HISTORY.splitlines()[-1]

    malformed = hgats("replay", "-", input=HISTORY + "{")
    assert (malformed.returncode, malformed.stderr[:9]) == (2, "line 21: ")
    strict = hgats("replay", "-", input=refused)
    assert (strict.returncode, strict.stderr[:9]) == (1, "line 21: ")
    assert hgats("export", "history").stdout == ""
    assert hgats("replay", "-", "--keep-going", input=refused).returncode == 1
    assert hgats("export", "holdings").stdout == (CASE / "holdings.csv").read_text()


def test_a_users_mistake_gets_a_message_and_no_traceback(hgats):
    (hgats.folder / "other.toml").write_text(read_program_text().replace("ratio = 3", "ratio = 2"))
    for arguments, env, status, message in [
        (["replay", "absent.jsonl"], {}, 2, "absent.jsonl: No such file"),
        (["export", "everything"], {}, 2, "invalid choice"),
        ([], {}, 2, "usage: hgats"),
        (["verify"], {"DATABASE_URL": "mysql://x"}, 2, "DATABASE_URL must look like"),
        (["verify"], {"DATABASE_URL": f"postgresql:///x?host={hgats.folder}"}, 1, "can't be used"),
        (["verify"], {"HGATS_PROGRAM": "other.toml"}, 1, "remembers another program"),
    ]:
        result = hgats(*arguments, env=env)
        assert (result.returncode, result.stdout) == (status, "")
        assert message in result.stderr
        assert "Traceback" not in result.stderr


def test_a_registry_that_remembers_the_notice_periods_opens_with_either_file(hgats):
    stated = "[transfers]\nrecorded_notice_business_days = 5\nrejected_notice_business_days = 10"
    texts = [read_program_text().replace("[transfers]", stated), read_program_text()]
    for text in texts:
        (hgats.folder / "program.toml").write_text(text)
        shown = hgats("program", "show", env={"HGATS_PROGRAM": "program.toml"})
        assert (shown.returncode, shown.stdout) == (0, texts[0])


@pytest.mark.sqlite
@pytest.mark.cold
@pytest.mark.parametrize("call", ["verify", "backup a.zip"])
def test_a_mistyped_home_is_named_and_not_made(hgats, call):
    result = hgats(*call.split())
    assert (result.returncode, result.stdout) == (1, "")
    assert result.stderr.startswith(f"There is no registry in {hgats.home}.")
    assert list(hgats.folder.iterdir()) == []


@pytest.mark.both_databases
def test_verify_starts_no_registry_in_an_empty_database_as_other_commands_do(hgats):
    refused = hgats("verify")
    assert (refused.returncode, refused.stderr[:20]) == (1, "There is no registry")
    assert [hgats(*call).returncode for call in (["export", "history"], ["verify"])] == [0, 0]
