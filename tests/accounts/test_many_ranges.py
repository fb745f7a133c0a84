"""A transfer's entry lists all its ranges, so nothing may read it once for each of them."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests import world
from tests.hgats.api.calls import secret_for

pytestmark = pytest.mark.both_databases

PATHS = [
    "/accounts/{}/history/?first=2010-01-01&last=2010-12-31&whole=1",
    "/accounts/{}/history/",
    "/accounts/{}/history/?movements-download=csv",
    "/accounts/{}/compliance/2010/",
    "/api/v1/accounts/{}/movements/",
]


def test_no_reader_of_movements_or_blocks_joins_their_entrys_details(registry, client):
    seller, buyer = world.source(10), world.source(20)
    world.allocate(2010, {10: 100})
    sent = world.transfer(seller, buyer, "2010-00000001", "2010-00000003", at="2010-06-01")
    world.report_year(10, 2010, 0)
    world.report_year(20, 2010, 2)
    world.run_year(2010)
    client.force_login(world.representative(buyer))
    token = {"Authorization": f"Bearer {secret_for(world.representative(buyer))}"}
    for path in PATHS:
        with CaptureQueriesContext(connection) as queries:
            text = client.get(path.format(buyer.number), headers=token).getvalue().decode()
        assert text.count(sent.reference) == (0 if path.endswith("csv") else 2), path
        for query in queries:
            columns, _, tables = query["sql"].partition(" FROM ")
            is_of_ranges = tables.startswith(('"ledger_movement"', '"ledger_block"'))
            assert not (is_of_ranges and '"details"' in columns), query["sql"]
