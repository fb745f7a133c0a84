"""Run Celery beat, which has a worker look at the schedule at each tick. It needs REDIS_URL."""

import argparse
import sys

from django.conf import settings
from django.db import connections

from allowance_tracking.celery import app, require_broker
from allowance_tracking.operating.logs import log_as_a_service


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has no options: HGATS_TICK_SECONDS sets the pace."""


def run(options: argparse.Namespace) -> int:
    require_broker("beat")
    connections.close_all()
    print(f"The schedule ticks every {settings.TICK_SECONDS} s.", file=sys.stderr)
    log_as_a_service()
    app.Beat(quiet=True).run()
    return 0
