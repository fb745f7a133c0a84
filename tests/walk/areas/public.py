from accounts.representation.shares import owner_slug
from tests import world
from tests.walk.scene import EVERYONE, SCRIPT, TODAY, Route, of_desk, of_station

LISTS = ["budgets", "accounts", "allocations", "holdings", "transactions", "emissions"]
DATASETS = ["allowance-holdings", "allowance-transactions", "allowance-compliance"]


def given(*arguments):
    return lambda scene: arguments


ROUTES = [
    Route("public", EVERYONE),
    *(Route(f"public_{name}", EVERYONE) for name in [*LISTS, "compliance", "journal", "data"]),
    Route("public_prices", EVERYONE),
    Route("public_search", EVERYONE, query="?q=1"),
    Route("public_owners", EVERYONE),
    Route("public_owner", EVERYONE, given(owner_slug(SCRIPT))),
    Route("public_state", EVERYONE, given("NH")),
    Route("public_account", EVERYONE, of_desk),
    Route("public_account", EVERYONE, of_station),
    Route("public_serials", EVERYONE, query="?serial=2010-1..2010-9999"),
    Route("public_entry", EVERYONE, given(1)),
    Route("public_journal_download", EVERYONE),
    *(Route("public_csv", EVERYONE, given(name)) for name in DATASETS),
    Route("public_json", EVERYONE, given(DATASETS[0])),
    Route("public_epa", EVERYONE, given(DATASETS[1]), query="?page=1&perPage=5"),
    Route("public_epa_stream", EVERYONE, given(DATASETS[2])),
]


def populate(scene):
    world.general(7700 + scene.round, at=TODAY)
