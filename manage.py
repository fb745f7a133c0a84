#!/usr/bin/env python3
"""Run an hgats command or one of Django's from a checkout."""

import sys

from allowance_tracking.cli import COMMANDS, main

if __name__ == "__main__":
    arguments = sys.argv[1:]
    is_ours = bool(arguments) and arguments[0] in COMMANDS
    sys.exit(main(arguments if is_ours else ["manage", *arguments]))
