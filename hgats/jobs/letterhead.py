"""Puts the agency's name, addresses and logo on a letter as it leaves."""

import re

from django.conf import settings
from django.core.mail import EmailMultiAlternatives
from django.template.loader import render_to_string

from hgats.registry.state import registry_title


def on_letterhead(
    subject: str, text: str, *, to: str, headers: dict[str, str]
) -> EmailMultiAlternatives:
    """Plain text. Only a logo adds the same as HTML."""
    agency = settings.AGENCY
    lines = [
        agency.name,
        agency.help_address and f"Help: {agency.help_address}",
        agency.privacy_url and f"Privacy: {agency.privacy_url}",
    ]
    foot = "\n".join(filter(None, lines))
    body = f"{text.rstrip()}\n\n-- \n{foot}\n" if foot else text
    sender = settings.DEFAULT_FROM_EMAIL
    if not settings.HAS_MAIL_FROM:
        sender = f"{registry_title()} <{sender}>"
    message = EmailMultiAlternatives(subject, body, sender, to=[to], headers=headers)
    if agency.logo:
        # Text and links in turn. An address that a user typed stays text, unless it is our own.
        pieces = re.split(rf"({re.escape(settings.HGATS_URL)}/\S*[\w/=-])", text.strip())
        context = {"agency": agency, "site": settings.HGATS_URL, "pieces": pieces}
        message.attach_alternative(render_to_string("pages/letter.html", context), "text/html")
    return message
