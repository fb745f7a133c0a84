"""Mercury has no assurance, so here its pages are nobody's.

`tests/allowance_tracking/assurance/test_pages.py` walks them in a program that has.
"""

from tests.walk.scene import EVERYONE, Call, Route

STEPS = [f"assurance_{step}" for step in ("year", "attribute", "notice", "finalize", "deduct")]

ROUTES = [
    Route("assurance", set()),
    Route("assurance_state", set(), lambda scene: [2010, "NH"]),
    *(Route(name, set(), lambda scene: [2010]) for name in STEPS),
    Call("api_assurance", EVERYONE),
]


def populate(scene):
    """It has no rows here."""
