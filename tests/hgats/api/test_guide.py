"""The guide's examples, with curl against `hgats serve`."""

import json
import re
import subprocess
import sys

import pytest

from hgats.ledger.journal import published_head
from tests import world
from tests.hgats.api.calls import secret_for
from tests.processes import CHECKOUT, bare_environment

GUIDE = (CHECKOUT / "docs/reference/api.md").read_text()


DEALS = (CHECKOUT / "docs/reference/deals.md").read_text()


def blocks(language, page=GUIDE):
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


def like(answer, shown):
    """The answer without the members that the guide leaves out."""
    if isinstance(answer, dict) and isinstance(shown, dict):
        return {name: like(answer[name], shown[name]) for name in shown if name in answer} or answer
    if isinstance(answer, list) and isinstance(shown, list) and len(answer) == len(shown):
        return list(map(like, answer, shown))
    return answer


@pytest.mark.django_db(transaction=True, reset_sequences=True)  # An example names deal 1.
def test_the_guides_examples_give_what_it_shows(start_attached):
    station, desk = world.source(10), world.general()
    world.allocate(2011, {10: 1000})
    world.report_year(10, 2010, 0)
    world.run_year(2010)
    world.travel_to("2011-04-15")
    secret = secret_for(world.representative(station))
    address = start_attached("serve", "--port", 0).wait_for("Serving at").split()[-1]
    variables = bare_environment() | {"API": f"{address}api/v1", "TOKEN": secret, "no_proxy": "*"}

    def run(*command):
        return subprocess.run(command, env=variables, capture_output=True, check=True).stdout

    def follow(page):
        examples = [x for each in blocks("console", page) for x in re.split(r"(?m)^\$ ", each)[1:]]
        assert len(examples) == page.count("$ curl") > 0
        for example in examples:
            command, _, shown = example.strip().rpartition("\n")
            answer = json.loads(run("bash", "-c", command))
            assert like(answer, json.loads(shown)) == json.loads(shown), command

    follow(GUIDE)
    world.give(station, "2012-00000001..2012-00000100", at="2011-04-15")
    world.give(desk, "2013-00000001..2013-00000100", at="2011-04-15")
    variables["DESK_TOKEN"] = secret_for(world.representative(desk))
    follow(DEALS)
    (follower,) = blocks("python")
    number, head = published_head()
    assert run(sys.executable, "-c", follower).decode().split() == [str(number), head]
