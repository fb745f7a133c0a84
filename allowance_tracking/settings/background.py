"""Celery and mail."""

import os
from email.utils import parseaddr
from urllib.parse import SplitResult, parse_qsl, unquote, urlencode, urlsplit

from allowance_tracking import environment
from hgats.errors import BadInput

_SMTP_PORTS = {"smtp": 25, "smtps": 465, "smtp+tls": 587}
_TO_FILES = "files"


def _url(name: str, schemes: tuple[str, ...], example: str) -> SplitResult:
    """The message leaves the value out, since it may hold a password."""
    text = os.environ.get(name, "")
    try:
        url = urlsplit(text)
        if not text or (url.scheme in schemes and url.hostname and url.port != 0):
            return url
    except ValueError:
        pass
    raise BadInput(f"{name} must look like {example}")


def _redis_url() -> str:
    url = _url("REDIS_URL", ("redis", "rediss"), "redis://host:port/0")
    if url.scheme != "rediss":
        return url.geturl()
    # Celery checks no certificate unless it is told to, in a word that it knows.
    options = dict(parse_qsl(url.query))
    check = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if check not in ("required", "optional", "none"):
        raise BadInput("REDIS_URL must have ssl_cert_reqs=required or none, or leave it out")
    if check != "none":
        options.setdefault("ssl_check_hostname", "true")
    return url._replace(query=urlencode(options | {"ssl_cert_reqs": check})).geturl()


def _sender() -> str:
    sender = os.environ.get("HGATS_MAIL_FROM") or "hgats@localhost"
    if not sender.isprintable() or "@" not in parseaddr(sender)[1]:
        raise BadInput("HGATS_MAIL_FROM must look like Registry <registry@example.org>")
    return sender


REDIS_URL = _redis_url()
REDIS_PREFIX = os.environ.get("HGATS_REDIS_PREFIX", "hgats:")
TICK_SECONDS = environment.whole_number("HGATS_TICK_SECONDS", 15, most=3600)

_MAIL_FORM = f"smtp+tls://user:password@host:port (or smtps://, smtp://, or the word {_TO_FILES})"
_given = os.environ.get("EMAIL_URL")
_mail = urlsplit("") if _given == _TO_FILES else _url("EMAIL_URL", tuple(_SMTP_PORTS), _MAIL_FORM)
HAS_EMAIL_URL = bool(_given)
EMAIL_BACKEND = "hgats.jobs.outbox.OutboxBackend"
MAIL_TRANSPORT = (
    "django.core.mail.backends.smtp.EmailBackend"
    if _mail.scheme
    else "hgats.jobs.mail_folder.FolderBackend"
)
EMAIL_FILE_PATH = environment.home() / "mail"
EMAIL_HOST = _mail.hostname or ""
EMAIL_PORT = _mail.port or _SMTP_PORTS.get(_mail.scheme, 0)
EMAIL_HOST_USER = unquote(_mail.username or "")
EMAIL_HOST_PASSWORD = unquote(_mail.password or "")
EMAIL_USE_SSL = _mail.scheme == "smtps"
EMAIL_USE_TLS = _mail.scheme == "smtp+tls"
EMAIL_TIMEOUT = 20
HAS_MAIL_FROM = bool(os.environ.get("HGATS_MAIL_FROM"))
DEFAULT_FROM_EMAIL = SERVER_EMAIL = _sender()
