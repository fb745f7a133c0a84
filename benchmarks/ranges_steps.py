"""The part of `benchmarks.ranges` that needs Django."""

import json
from decimal import Decimal
from functools import partial
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from django.test import Client

from accounts.signing.documents import FROM_HISTORY
from allowance_tracking import startup
from benchmarks.desks import representative, token_of
from benchmarks.harness import sample
from benchmarks.memory import peak
from benchmarks.scattered import TRADED, YEAR, close_year, open_plants
from hgats.program.identifiers import compliance_account_number
from hgats.program.serials import SerialRange
from hgats.registry.state import program_named
from transfers.orders import Arrival, Order
from transfers.services.submitting import submit

SELLER, BUYER = compliance_account_number(1), compliance_account_number(2)
_STATEMENT = f"/accounts/{BUYER}/history/?first={YEAR}-01-01&last={YEAR}-12-31&whole=1"
READERS = {
    "statement": _STATEMENT,
    "statement CSV": f"{_STATEMENT}&movements-download=csv",
    "history": f"/accounts/{BUYER}/history/",
    "history CSV": f"/accounts/{BUYER}/history/?movements-download=csv",
    "movements/, every page": f"/api/v1/accounts/{BUYER}/movements/?limit=1000",
    "compliance statement": f"/accounts/{BUYER}/compliance/{YEAR}/",
    "public transactions": f"/public/data/allowance-transactions.csv?accountNumber={BUYER}",
}


def readers() -> list[str]:
    return list(READERS)


def fill(*, ranges: int) -> None:
    import_module("allowance_tracking.urls")
    with TemporaryDirectory() as name:
        peak(partial(_fill, ranges), Path(name) / f"set-up of {ranges:,} ranges")


def measure(*, reader: str) -> tuple[float, float]:
    """Its median seconds and peak MiB, in a copy of this process of its own."""
    with TemporaryDirectory() as name:
        out = Path(name) / reader.replace("/", "")
        megabytes = peak(partial(_time, READERS[reader]), out)
        return float(out.read_text()), megabytes


@startup.opened_registry()
def _fill(ranges: int) -> None:
    """The buyer gets every other serial, and the year's run then deducts them all."""
    open_plants({1: 2 * ranges, 2: 0})
    order = Order(
        program_named(None),
        SELLER,
        BUYER,
        [SerialRange(YEAR, n, n) for n in range(1, 2 * ranges, 2)],
    )
    submit(order, signature=FROM_HISTORY, arrival=Arrival(), now=TRADED)
    close_year(lambda unit: Decimal(ranges if unit.source_id == 2 else 0))


def _time(path: str) -> None:
    client = Client(headers={"Host": "localhost", "Authorization": f"Bearer {token_of(BUYER)}"})
    client.force_login(representative(BUYER))

    def read() -> None:
        following: str | None = path
        while following:
            response = client.get(following)
            if response.status_code != 200:
                raise RuntimeError(f"{following} answered {response.status_code}.")
            content = response.getvalue()
            following = json.loads(content)["next"] if path.startswith("/api/") else None

    client.get("/")  # Loads the templates and the middleware.
    print(sample(read, 3).percentile(50))
