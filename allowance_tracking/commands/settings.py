"""Compare the settings that every server and worker must share with the registry's."""

import sys
from argparse import ArgumentParser, Namespace

from allowance_tracking.operating import shared_settings
from tabular.writing import write_table


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--adopt", action="store_true", help="make this machine's settings the registry's"
    )


def run(options: Namespace) -> int:
    if options.adopt:
        shared_settings.adopt_settings()
        print("Adopted. Restart every server and worker with these settings.", file=sys.stderr)
    own, remembered = shared_settings.own_settings(), shared_settings.remembered_settings()
    rows = [(name, value, remembered.get(name, "")) for name, value in own.items()]
    write_table(("setting", "here", "registry"), rows, sys.stdout)
    sys.stdout.flush()
    shared_settings.check_agreement()
    return 0
