from typing import Any
from urllib.parse import urlsplit

from allauth.account.adapter import DefaultAccountAdapter
from allauth.mfa.adapter import DefaultMFAAdapter
from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.core.exceptions import ImproperlyConfigured
from django.core.validators import MaxLengthValidator
from django.forms import BaseForm
from django.http import HttpRequest
from django.urls import reverse

from accounts.models import Person
from hgats.registry import encryption
from hgats.registry.state import registry_title

_LONGEST_ADDRESS = 254


class Adapter(DefaultAccountAdapter):  # type: ignore[misc]
    error_messages = DefaultAccountAdapter.error_messages | {
        "email_password_mismatch": "The email address or the password is not right.",
        "too_many_login_attempts": "Too many failed attempts. Wait five minutes, then try again.",
    }

    def clean_email(self, email: str) -> str:
        MaxLengthValidator(_LONGEST_ADDRESS)(email)
        return email.lower()

    def save_user(
        self, request: HttpRequest, user: Person, form: BaseForm, commit: bool = True
    ) -> Any:
        user.name = form.cleaned_data["name"]
        return super().save_user(request, user, form, commit)

    def set_password(self, user: Person, password: str) -> None:
        user.replace_password(make_password(password))

    def get_client_ip(self, request: HttpRequest) -> str:
        try:
            return str(super().get_client_ip(request))
        except ImproperlyConfigured:
            # Fewer addresses than proxies: it went round one, so the client may have written them.
            return str(request.META["REMOTE_ADDR"])

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        return reverse("mfa_index")

    def format_email_subject(self, subject: str) -> str:
        return f"{registry_title()}: {subject}"

    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        """In production, links lead to the operator's address, whatever Host was sent."""
        if settings.IS_PRODUCTION:
            context = {
                name: settings.HGATS_URL + urlsplit(value).path if name.endswith("_url") else value
                for name, value in context.items()
            }
        super().send_mail(template_prefix, email, context)

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: str) -> str:
        # The library's key includes the Host header, whose port a guesser could vary.
        return credentials.get("email", credentials.get("username", "")).lower()


class SecondFactorAdapter(DefaultMFAAdapter):  # type: ignore[misc]
    """An authenticator app's key, and the seed of the recovery codes, are stored encrypted."""

    def get_totp_issuer(self) -> str:
        return registry_title()

    def encrypt(self, text: str) -> str:
        return encryption.encrypt(text)

    def decrypt(self, encrypted_text: str) -> str:
        try:
            return encryption.decrypt(encrypted_text)
        except encryption.UnderAnotherKey as error:
            raise encryption.UnderAnotherKey(
                f"Your second factor does not work. {error} Tell the Administrator, or ask for a "
                "new second factor from the sign-in page."
            ) from None
