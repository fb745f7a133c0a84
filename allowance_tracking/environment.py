"""What the operator sets in the environment. No Django."""

import os
import secrets
from pathlib import Path

import platformdirs
from filelock import FileLock


def home() -> Path:
    """The folder for the embedded database, files and the generated secret key."""
    return Path(os.environ.get("HGATS_HOME") or platformdirs.user_data_dir("hgats")).absolute()


def program_file() -> Path | None:
    name = os.environ.get("HGATS_PROGRAM")
    return Path(name) if name else None


def flag(name: str) -> bool:
    return os.environ.get(name, "").lower() in ("1", "yes", "true", "on")


def secret_key() -> str:
    """The operator's key, or else one made for this home. There is no default."""
    if key := os.environ.get("HGATS_SECRET_KEY"):
        return key
    path = home() / "secret-key"
    with FileLock(home() / "secret-key.lock"):
        if not path.exists() or not path.stat().st_size:
            path.touch(mode=0o600)
            path.write_text(secrets.token_urlsafe(50))
        return path.read_text().strip()
