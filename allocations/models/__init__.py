from allocations.models.drafts import Draft, Line
from allocations.models.plans import StatePlan
from allocations.models.recordations import BUDGETED, AllocatedElsewhere, Pool, Recordation, Share
from allocations.models.requests import SetAsideRequest
from allocations.models.uploads import Upload, UploadedFile

__all__ = [
    "BUDGETED",
    "AllocatedElsewhere",
    "Draft",
    "Line",
    "Pool",
    "Recordation",
    "SetAsideRequest",
    "Share",
    "StatePlan",
    "Upload",
    "UploadedFile",
]
