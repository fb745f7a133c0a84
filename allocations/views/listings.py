"""The tables that several pages show."""

from django.db.models import Q, QuerySet

from allocations.models import Draft, SetAsideRequest
from hgats.pages.formats import state_name
from hgats.pages.listing import Column, Filter, Listing

_DRAFT_COLUMNS = [
    Column("Draft", str, link="get_absolute_url", hint="reference", sort="year"),
    Column("Method", "basis"),
    Column("Allowances", "allowances", numeric=True),
    Column("Status", "standing", tag="tone"),
    Column("Made", "created_at", sort=True),
]
_ASSUMED = "assumed"


def _with_standing(rows: QuerySet[Draft], word: str) -> QuerySet[Draft]:
    assumed = Q(status=Draft.Status.SUBMITTED, method=Draft.Method.DEFAULT)
    return rows.filter(assumed if word == _ASSUMED else Q(status=word) & ~assumed)


DRAFTS = Listing(
    "Drafts",
    _DRAFT_COLUMNS,
    filters=[
        Filter("Status", _with_standing, [*Draft.Status.choices, (_ASSUMED, "Default assumed")])
    ],
    empty="No drafts yet.",
    per_page=15,
)
DRAFTS_OF_ONE_KIND = Listing("Drafts", _DRAFT_COLUMNS, empty="No drafts yet.")

DRAFTS_BY_STATE = Listing(
    "Drafts", [Column("State", lambda draft: state_name(draft.state)), *_DRAFT_COLUMNS]
)

WAITING_SHARES = Listing(
    "Waiting shares",
    [
        Column("State", lambda share: state_name(share.recordation.state)),
        Column("Facility ID", "facility_id", sort=True),
        Column("Unit", "unit_id"),
        Column("Vintage", "recordation.vintage", sort=True),
        Column("Allowances", "allowances", numeric=True, sort=True),
    ],
    per_page=15,
    download=True,
)


REQUEST_TONES = {"To be decided": "warning", "Accepted": "success", "Not accepted": "danger"}


def _how_final(request: SetAsideRequest) -> str:
    if request.allocated is None:
        return "None until the State submits"
    return "" if request.is_final else "Not yet recorded"


ALLOCATED = Column("Allocated", "allocated", numeric=True, hint=_how_final)
