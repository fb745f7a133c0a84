"""Signing on a review page, with Django's client or in a browser."""

from html.parser import HTMLParser

PASSWORD = "a long test passphrase"


def with_password(person):
    person.set_password(PASSWORD)
    person.save()
    return person


def signature_fields(review, **changes):
    """What a browser would post from this review page, signed."""
    fields = {}

    class Hidden(HTMLParser):
        def handle_starttag(self, tag, attributes):
            attributes = dict(attributes)
            if tag == "input" and attributes.get("type") == "hidden":
                fields.setdefault(attributes["name"], []).append(attributes.get("value", ""))

    Hidden().feed(review.text)
    assert "signature-nonce" in fields, f"This is no review page:\n{review.text}"
    signed = {"certify": "on", "password": PASSWORD, "sign": ""} | changes
    return fields | {f"signature-{name}": value for name, value in signed.items()}


def submit(client, url, answers=None):
    """Post the answers, or get a page that has no questions, and sign what it shows."""
    review = client.get(url) if answers is None else client.post(url, answers)
    return client.post(url, signature_fields(review))


def sign(page):
    page.get_by_label("I make this certification").check()
    page.get_by_label("Your password").fill(PASSWORD)
    page.get_by_role("button", name="Sign and submit").click()
