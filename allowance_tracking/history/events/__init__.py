"""The events, a module for each area. Defining an `Event` here is all that it takes to add one."""

from importlib import import_module
from pkgutil import iter_modules

from allowance_tracking.history.event import EVENTS

__all__ = ["EVENTS"]

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
