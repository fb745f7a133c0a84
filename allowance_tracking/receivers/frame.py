"""The links, banners and duties that belong to no one app."""

from collections.abc import Iterator
from datetime import datetime

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from accounts.hooks import duties
from accounts.models import Person
from accounts.overview import Duty
from accounts.topics import ADMINISTRATION
from allowance_tracking.demo.roles import offered_roles, sandbox_password
from allowance_tracking.demo.samples import sample_hours
from hgats.jobs.queries import failed_jobs, failing_chores
from hgats.pages.hooks import Banner, Link, banners, navigation
from hgats.registry.state import current_registry
from hgats.wording import counted

_PAGES_THAT_MAIL = {
    "account_email_verification_sent",
    "account_reset_password_done",
    "invite_officer",
    "mfa_activate_totp",
    "person",
}


@navigation.connect
def links(request: HttpRequest) -> Iterator[Link]:
    if not isinstance(request.user, Person):
        return
    yield Link("Home", reverse("home"), order=0, also=("/",))
    if request.user.office:
        under = ADMINISTRATION if request.user.is_administrator else None
        yield Link("Jobs", reverse("jobs"), order=80, under=under)
    if request.user.is_administrator and current_registry().is_sandbox:
        yield Link("Move the clock", reverse("clock"), order=90, under=ADMINISTRATION)


@banners.connect
def demo_password(request: HttpRequest) -> Iterator[Banner]:
    """Signing asks for a password, which somebody who came in by one click has never seen."""
    if isinstance(request.user, Person) and request.user.email in (
        role.email for role in offered_roles()
    ):
        link = Link("Try another role", reverse("demo"))
        yield Banner(f"In this demo, you sign with the password {sandbox_password()}", "info", link)


@banners.connect
def no_mail_server(request: HttpRequest) -> Iterator[Banner]:
    """Where somebody would otherwise wait for a code or a link."""
    page = request.resolver_match and request.resolver_match.url_name
    if page in _PAGES_THAT_MAIL and not settings.EMAIL_HOST:
        yield Banner(
            "This registry has no mail server. Its emails are saved in its folder “mail”, "
            "for whoever runs it to pass on.",
            "info",
        )


@banners.connect
def demo_hours(request: HttpRequest) -> Iterator[Banner]:
    page = request.resolver_match and request.resolver_match.url_name
    if page == "upload_hours" and (path := sample_hours()):
        link = Link("Download the sample hours", reverse("demo_hours"))
        yield Banner(f"To try an upload, there is a file for {path.stem}.", "info", link)


@duties.connect
def failures(*, person: Person, now: datetime) -> Iterator[Duty]:
    if person.is_administrator and (failed := failed_jobs().count() + failing_chores().count()):
        title = f"Look into {counted(failed, 'failed job')}"
        yield Duty(title=title, url=f"{reverse('jobs')}?jobs-status=failed")
