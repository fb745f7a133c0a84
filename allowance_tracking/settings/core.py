"""The apps and the database."""

import os
from typing import Any

import dj_database_url
import django_stubs_ext

from allowance_tracking import environment
from hgats.errors import BadInput

# Lets annotations such as `Field[...]` and `FormView[...]` be evaluated.
django_stubs_ext.monkeypatch()

HGATS_HOME = environment.home()
HGATS_HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
SECRET_KEY = environment.secret_key()
LOCK_TIMEOUT_SECONDS = 20

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "drf_spectacular_sidecar",
    "guardian",
    "hgats.registry",
    "hgats.pages",
    "hgats.jobs",
    "hgats.api",
    "accounts",
    "hgats.ledger",
    "allocations",
    "transfers",
    "compliance",
    "allowance_tracking.certification",
    "allowance_tracking.emissions",
    "allowance_tracking.assessments",
    "allowance_tracking.disclosure",
    "allowance_tracking.importing",
    "allowance_tracking.assurance",
    "allowance_tracking.webhooks",
    "allowance_tracking",
]


def _database(url: str | None) -> dict[str, Any]:
    if not url:
        return {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": environment.embedded_database(),
            "OPTIONS": {
                # What is answered as recorded is on disk, and a writer locks from its start.
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
                "transaction_mode": "IMMEDIATE",
                "timeout": LOCK_TIMEOUT_SECONDS,
            },
        }
    problem = "DATABASE_URL must look like postgresql://user:password@host:port/database"
    if not url.startswith(("postgres://", "postgresql://")):
        raise BadInput(problem)
    try:
        database: dict[str, Any] = dict(dj_database_url.parse(url))
    except ValueError:
        raise BadInput(problem) from None
    options = database.setdefault("OPTIONS", {})
    # A server that vanishes without a word is given up within half a minute.
    patience = {"keepalives_idle": 15, "keepalives_interval": 5, "tcp_user_timeout": 30_000}
    for name, value in {"connect_timeout": 5, **patience}.items():
        options.setdefault(name, value)
    return database | {"CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}


DATABASES = {"default": _database(os.environ.get("DATABASE_URL"))}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TIME_ZONE = "UTC"
USE_I18N = False
