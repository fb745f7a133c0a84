from django.apps import AppConfig
from django.core.signals import request_started
from django.utils.module_loading import autodiscover_modules


class RegistryConfig(AppConfig):
    name = "registry"

    def ready(self) -> None:
        from registry import state

        request_started.connect(state.forget)
        autodiscover_modules("receivers")
