"""Tells a runner that there is work. A message may be lost or doubled: the rows are the truth."""

import logging
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial

from django.conf import settings
from django.db import transaction

RUN_JOB, DELIVER_MAIL, TICK = "jobs.run", "jobs.deliver_mail", "jobs.tick"
RUN_ERRANDS = "jobs.run_errands"

_BROKER_TIMEOUT_SECONDS = 2
_PAUSE_AFTER_FAILURE_SECONDS = 2
_MAIL_INTERVAL_SECONDS = 0.5

logger = logging.getLogger(__name__)
_making_publisher = threading.Lock()

Listener = Callable[[str, tuple[int, ...]], None]
listeners: list[Listener] = []
"""The runners inside this process, which take the messages when there is no broker."""


def dispatch(task: str, *arguments: int) -> None:
    """Send the message once the open transaction has committed. This never waits or fails."""
    transaction.on_commit(partial(_send, task, arguments))


def _send(task: str, arguments: tuple[int, ...]) -> None:
    if settings.REDIS_URL:
        # Celery's import fails if two threads start it at once.
        with _making_publisher:
            publisher = _publisher(settings.REDIS_URL, settings.REDIS_PREFIX, os.getpid())
        publisher.send(task, arguments)
        return
    for listener in listeners:
        listener(task, arguments)


class _Publisher:
    """Talks to Redis from a thread of its own, so that a dead broker holds up no request."""

    def __init__(self, url: str, prefix: str) -> None:
        from celery import Celery  # Slow to import, and most commands never need it.

        self._celery = Celery(broker=url, set_as_current=False, fixups=[])
        self._celery.conf.broker_transport_options = {
            "global_keyprefix": prefix,
            "max_retries": 0,
            "socket_connect_timeout": _BROKER_TIMEOUT_SECONDS,
            "socket_timeout": _BROKER_TIMEOUT_SECONDS,
        }
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="publisher")
        self._mail_thread = ThreadPoolExecutor(1, thread_name_prefix="mail publisher")
        self._paused_until = 0.0
        self._waiting: set[tuple[str, tuple[int, ...]]] = set()

    def send(self, task: str, arguments: tuple[int, ...]) -> None:
        if (task, arguments) not in self._waiting:
            self._waiting.add((task, arguments))
            thread = self._mail_thread if task == DELIVER_MAIL else self._thread
            thread.submit(self._publish, task, arguments)

    def _publish(self, task: str, arguments: tuple[int, ...]) -> None:
        self._waiting.discard((task, arguments))
        if time.monotonic() < self._paused_until:
            return
        try:
            self._celery.send_task(task, arguments, retry=False, ignore_result=True)
        except Exception as error:
            self._paused_until = time.monotonic() + _PAUSE_AFTER_FAILURE_SECONDS
            logger.warning("Redis can't be reached, so the work waits for the sweep: %s", error)
        if task == DELIVER_MAIL:
            # One message empties the whole outbox, so a rush of submissions shares the next.
            time.sleep(_MAIL_INTERVAL_SECONDS)


@cache
def _publisher(url: str, prefix: str, _process: int) -> _Publisher:
    """One for each process, since a thread does not survive a fork."""
    return _Publisher(url, prefix)
