from collections.abc import Callable
from typing import Any

from allauth.mfa.models import Authenticator
from allauth.mfa.utils import is_mfa_enabled
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin

from accounts.sign_in.urls import urlpatterns

_SIGN_IN_VIEWS = {pattern.callback for pattern in urlpatterns}


class SecondFactorMiddleware(MiddlewareMixin):
    """Where the operator requires a second factor, a session without one can only set one up."""

    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], *_arguments: Any
    ) -> HttpResponse | None:
        if (
            settings.HGATS_REQUIRE_MFA
            and view not in _SIGN_IN_VIEWS
            and request.user.is_authenticated
            and not is_mfa_enabled(request.user, [Authenticator.Type.TOTP])
        ):
            if not messages.get_messages(request):
                messages.info(
                    request, "This registry requires a second factor. Set one up to go on."
                )
            return redirect("mfa_activate_totp")
        return None
