"""The one spelling of JSON that is hashed, so that anyone can compute the same hash."""

import json
from datetime import UTC, datetime
from hashlib import sha256

canonical = json.JSONEncoder(sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode


def digest(text: str) -> str:
    return hash_of(text.encode())


def hash_of(content: bytes) -> str:
    return sha256(content).hexdigest()


def canonical_instant(instant: datetime) -> str:
    return instant.astimezone(UTC).isoformat(timespec="microseconds")
