import re
import time
from base64 import b32decode

from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP
from django.core import mail

EMAIL = "rep@example.org"
PASSWORD = "plum kettle orbit"


def app_code(key, steps_ahead=0):
    """What an authenticator app shows (RFC 6238)."""
    return TOTP(b32decode(key), 6, SHA1(), 30).generate(time.time() + 30 * steps_ahead).decode()


def mailed_code():
    return mail.outbox[-1].body.splitlines()[2]


def mailed_link():
    return re.search(r"https?://\S+", mail.outbox[-1].body)[0]
