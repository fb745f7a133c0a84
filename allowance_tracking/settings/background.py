"""Celery and mail."""

import os

REDIS_URL = os.environ.get("REDIS_URL", "")
