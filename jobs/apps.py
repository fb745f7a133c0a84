from django.apps import AppConfig

from registry.discovery import import_from_every_app


class JobsConfig(AppConfig):
    name = "jobs"

    def ready(self) -> None:
        import_from_every_app("tasks")
