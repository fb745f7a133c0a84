"""The one spelling of JSON that is hashed, so that anyone can compute the same hash."""

import json
from datetime import UTC, datetime
from hashlib import sha256
from ssl import RAND_bytes

canonical = json.JSONEncoder(sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode


def digest(text: str) -> str:
    return hash_of(text.encode())


def hash_of(content: bytes) -> str:
    return sha256(content).hexdigest()


def random_hex() -> str:
    """For a salt or a key. `secrets` would let other threads in, four times in each transfer."""
    return RAND_bytes(16).hex()


def canonical_instant(instant: datetime) -> str:
    return instant.astimezone(UTC).isoformat(timespec="microseconds")
