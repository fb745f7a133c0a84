"""The registry's row, read once for each request, job or command."""

import threading

from program.parameters import Program
from registry.models import Registry

_cache = threading.local()


def current_registry() -> Registry:
    registry: Registry | None = getattr(_cache, "registry", None)
    if registry is None:
        registry = _cache.registry = Registry.objects.get()
    return registry


def current_program() -> Program:
    return current_registry().program


def forget(**_signal: object) -> None:
    """Read the row anew next time: another process may have changed it."""
    _cache.registry = None
