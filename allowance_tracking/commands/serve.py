"""Serve the registry. With no REDIS_URL, this also runs the jobs, the mail and the schedule."""

import argparse

from allowance_tracking.server import DEFAULT_HOST, DEFAULT_PORT, listen, serve


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        type=int,
        default=DEFAULT_PORT,
        metavar="N",
        help="0 picks a free one (default: %(default)s)",
    )
    parser.add_argument(
        "--host", default=DEFAULT_HOST, help="the address to listen on (default: %(default)s)"
    )


def run(options: argparse.Namespace) -> int:
    with listen(host=options.host, port=options.port) as listener:
        serve(listener)
    return 0
