from compliance.models.calendars import CalendarFeed
from compliance.models.deductions import Identification, Outcome
from compliance.models.reports import MonitorDates, Report

__all__ = ["CalendarFeed", "Identification", "MonitorDates", "Outcome", "Report"]
