from allocations.models.plans import StatePlan
from allocations.models.recordations import Pool, Recordation, Share

__all__ = ["Pool", "Recordation", "Share", "StatePlan"]
