import sys

from allowance_tracking.cli import main

sys.exit(main())
