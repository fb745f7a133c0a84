"""Races between real connections."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from django.db import connection


def race(*calls):
    """Start the calls together, each on a connection of its own, and give their results."""
    start = Barrier(len(calls))

    def run(call):
        try:
            start.wait()
            return call()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls))
