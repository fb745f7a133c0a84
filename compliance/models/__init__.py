from compliance.models.deductions import Identification, Outcome
from compliance.models.reports import Report

__all__ = ["Identification", "Outcome", "Report"]
