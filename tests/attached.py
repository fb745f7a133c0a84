"""The hgats command, on the database of the test that starts it. See `start_attached`."""

import os
import sys
from importlib import import_module

from allowance_tracking import cli, settings, startup

settings.DATABASES["default"]["NAME"] = os.environ["ATTACHED_DATABASE"]
settings.EMAIL_FILE_PATH = os.environ["ATTACHED_MAIL"]
startup.load_django()
for name in os.environ["ATTACHED_IMPORTS"].split():
    import_module(name)
sys.exit(cli.main())
