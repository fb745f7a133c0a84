from django.apps import AppConfig
from django.core.signals import request_started

from registry.discovery import import_from_every_app
from registry.transactions import whole_registry_taken


class RegistryConfig(AppConfig):
    name = "registry"

    def ready(self) -> None:
        from registry import state

        request_started.connect(state.forget)
        whole_registry_taken.connect(state.forget)
        import_from_every_app("receivers")
