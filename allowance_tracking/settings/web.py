"""Requests, pages and what protects them."""

import os
from pathlib import Path
from urllib.parse import SplitResult, urlsplit

from csp.constants import NONE, SELF

from allowance_tracking import environment
from hgats.errors import BadInput
from hgats.program.serials import MAX_RANGES


def _address() -> SplitResult:
    try:
        url = urlsplit((os.environ.get("HGATS_URL") or "http://127.0.0.1:8000").rstrip("/"))
        has_more = url.path or url.query or url.fragment or url.username
        if url.scheme in ("http", "https") and url.hostname and url.port != 0 and not has_more:
            return url
    except ValueError:
        pass
    raise BadInput("HGATS_URL must look like https://registry.example.org, with no path")


_url = _address()
HGATS_URL = _url.geturl()
ALLOWED_HOSTS = [_url.hostname, "127.0.0.1", "localhost", "[::1]"]
CSRF_TRUSTED_ORIGINS = [HGATS_URL]
ROOT_URLCONF = "allowance_tracking.urls"

IS_PRODUCTION = _url.scheme == "https"
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = IS_PRODUCTION
SECURE_SSL_HOST = _url.netloc
SECURE_REDIRECT_EXEMPT = [r"^healthz$", r"^metrics$"]
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if IS_PRODUCTION else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = IS_PRODUCTION
CSRF_COOKIE_HTTPONLY = True

# Anyone can send X-Forwarded-Proto and X-Forwarded-For, so they count only on the operator's word.
HGATS_PROXIES = environment.whole_number("HGATS_PROXIES", 0, least=0, most=9)
ALLAUTH_TRUSTED_PROXY_COUNT = HGATS_PROXIES
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if HGATS_PROXIES else None

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [NONE],
        "script-src": [SELF],
        "style-src": [SELF],
        "img-src": [SELF, "data:"],  # The second factor's QR code is a data URL.
        "connect-src": [SELF],
        "form-action": [SELF],
        "base-uri": [NONE],
        "frame-ancestors": [NONE],
    }
}

MAX_REQUEST_BYTES = 250 * 2**20
DATA_UPLOAD_MAX_MEMORY_SIZE = 2 * 2**20  # All but files.
DATA_UPLOAD_MAX_NUMBER_FIELDS = MAX_RANGES + 100  # A checkbox for each block.
DATA_UPLOAD_MAX_NUMBER_FILES = 20

MIDDLEWARE = [
    "allowance_tracking.operating.middleware.observe",
    "hgats.api.problems.as_problems",
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "hgats.pages.middleware.limit_size",
    "allowance_tracking.operating.middleware.answer_probes",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "hgats.pages.middleware.serve_logo",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "allowance_tracking.operating.middleware.Authentication",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "hgats.pages.middleware.PageMiddleware",
    "accounts.sign_in.middleware.SecondFactorMiddleware",
]

# The wheel carries the templates inside the package.
_CHECKOUT = Path(__file__).parents[2]
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [
            _CHECKOUT / "templates"
            if (_CHECKOUT / "pyproject.toml").exists()
            else _CHECKOUT / "allowance_tracking" / "templates"
        ],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.templatetags.static", "hgats.pages.templatetags.kit"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "hgats.pages.programs.page_context",
            ],
        },
    }
]
FORM_RENDERER = "hgats.pages.forms.Renderer"

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
