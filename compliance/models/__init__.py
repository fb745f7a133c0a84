from compliance.models.calendars import CalendarFeed
from compliance.models.deductions import AccountCorrection, Correction, Identification, Outcome
from compliance.models.plans import Assumptions
from compliance.models.reports import ImportedTotal, MonitorDates, Report

__all__ = [
    "AccountCorrection",
    "Assumptions",
    "CalendarFeed",
    "Correction",
    "Identification",
    "ImportedTotal",
    "MonitorDates",
    "Outcome",
    "Report",
]
