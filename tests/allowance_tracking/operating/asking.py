"""Talking to a real server, and reading what it logs and counts."""

import json
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

from prometheus_client.parser import text_string_to_metric_families


def ask(server, path, method="GET", headers=None):
    """The response, with its `text`."""
    address = urlsplit(server.wait_for("Serving at").split()[-1])
    with closing(HTTPConnection("127.0.0.1", address.port, timeout=60)) as client:
        client.request(method, path, headers=headers or {})
        response = client.getresponse()
        response.text = response.read().decode()
        return response


def logged(process, message=None):
    """Every whole line but the plain one that says it has started, which must all be JSON."""
    lines = [line for line in process.output.splitlines(keepends=True) if line.endswith("\n")]
    events = [json.loads(line) for line in lines if not line.startswith(("Serving at", "The "))]
    return [event for event in events if message in (None, event["message"])]


def samples(text):
    """By name and the labels' values, in the order of the labels' names."""
    return {
        (sample.name, *(value for _, value in sorted(sample.labels.items()))): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
