"""What the operator sets in the environment. No Django."""

import os
import re
import secrets
from contextlib import suppress
from datetime import date
from importlib import metadata
from pathlib import Path

import platformdirs
from filelock import FileLock

from hgats.disk import sync
from hgats.errors import BadInput

DEFAULT_HOST, DEFAULT_PORT = "127.0.0.1", 8000

GIVE_WAY = "hgats.give_way"
"""In a public request's WSGI environment: a function for long work to call now and then."""

_LAST_PORT = 65535
_YES, _NO = ("1", "yes", "true", "on"), ("", "0", "no", "false", "off")
_SHORTEST_SECRET = 50


def version() -> str:
    try:
        return metadata.version("hgats")
    except metadata.PackageNotFoundError:
        return "(not installed)"


def home() -> Path:
    """The folder for the embedded database, files and the generated secret key."""
    return Path(os.environ.get("HGATS_HOME") or platformdirs.user_data_dir("hgats")).absolute()


def embedded_database() -> Path | None:
    return None if os.environ.get("DATABASE_URL") else home() / "registry.sqlite3"


def check_port(port: int) -> None:
    if not 0 <= port <= _LAST_PORT:
        raise BadInput(f"--port must be from 0 to {_LAST_PORT}")


def flag(name: str) -> bool:
    """A misspelt yes must not turn a safeguard off."""
    text = os.environ.get(name, "").lower()
    if text not in _YES + _NO:
        raise BadInput(f"{name} must be 1 or 0")
    return text in _YES


def flag_if_set(name: str) -> bool | None:
    return flag(name) if os.environ.get(name) else None


def sandbox_date(years: range) -> date | None:
    """The day on which a new sandbox starts, if that is not today."""
    if not (text := os.environ.get("HGATS_SANDBOX_DATE", "").strip()):
        return None
    if not flag("HGATS_SANDBOX"):
        raise BadInput("HGATS_SANDBOX_DATE needs HGATS_SANDBOX=1: a real registry has no clock")
    with suppress(ValueError):
        if (day := date.fromisoformat(text)).year in years:
            return day
    raise BadInput(
        f"HGATS_SANDBOX_DATE must be a day from {years[0]} to {years[-1]}, such as 2009-06-01"
    )


def whole_number(name: str, default: int, *, least: int = 1, most: int) -> int:
    text = os.environ.get(name) or str(default)
    if not (re.fullmatch("[0-9]{1,18}", text) and least <= int(text) <= most):
        raise BadInput(f"{name} must be a whole number from {least} to {most}")
    return int(text)


def choice(name: str, choices: tuple[str, ...]) -> str:
    """One of the choices, and the first if it is unset."""
    text = os.environ.get(name, "").lower() or choices[0]
    if text not in choices:
        raise BadInput(f"{name} must be one of {', '.join(choices)}")
    return text


def secret(name: str) -> str:
    text = os.environ.get(name, "")
    if text and len(text) < _SHORTEST_SECRET:
        raise BadInput(
            f"{name} must have at least {_SHORTEST_SECRET} characters. "
            "`openssl rand -hex 32` makes one."
        )
    return text


def secret_key() -> str:
    """The operator's key, or else one made for this home. There is no default."""
    if key := secret("HGATS_SECRET_KEY"):
        return key
    path = home() / "secret-key"
    with FileLock(home() / "secret-key.lock"):
        if not path.exists() or not path.stat().st_size:
            path.touch(mode=0o600)
            path.write_text(secrets.token_urlsafe(50))
            sync(path)
        return path.read_text().strip()
