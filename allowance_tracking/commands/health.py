"""Ask the server on this machine whether it is ready: exit code 0 if so, else 1."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import closing
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException

from allowance_tracking.environment import DEFAULT_HOST, DEFAULT_PORT, check_port

_PATIENCE_SECONDS = 8


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=int, default=DEFAULT_PORT, metavar="N", help="(default: %(default)s)"
    )


def run(options: Namespace) -> int:
    check_port(options.port)
    try:
        with closing(HTTPConnection(DEFAULT_HOST, options.port, _PATIENCE_SECONDS)) as client:
            client.request("GET", "/healthz")
            status = client.getresponse().status
    except (OSError, HTTPException) as error:
        print(f"No server answers on port {options.port}: {error}", file=sys.stderr)
        return 1
    print("Ready." if status == HTTPStatus.OK else f"Not ready: {status}.", file=sys.stderr)
    return 0 if status == HTTPStatus.OK else 1
