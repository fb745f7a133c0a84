"""Django's settings, from the environment variables in docs/reference/settings.md."""

from allowance_tracking.settings.agency import *  # noqa: F403
from allowance_tracking.settings.api import *  # noqa: F403
from allowance_tracking.settings.background import *  # noqa: F403
from allowance_tracking.settings.core import *  # noqa: F403
from allowance_tracking.settings.files import *  # noqa: F403
from allowance_tracking.settings.logs import *  # noqa: F403
from allowance_tracking.settings.provider import *  # noqa: F403
from allowance_tracking.settings.sign_in import *  # noqa: F403
from allowance_tracking.settings.web import *  # noqa: F403
from allowance_tracking.settings.webhooks import *  # noqa: F403
