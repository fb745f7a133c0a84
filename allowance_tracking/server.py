"""The web server: `with listen(host=..., port=...) as listener: serve(listener)`."""

import errno
import os
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import partial
from ipaddress import ip_address

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connections
from waitress.server import BaseWSGIServer, MultiSocketServer, create_server

from allowance_tracking.environment import DEFAULT_HOST, DEFAULT_PORT, check_port
from allowance_tracking.operating.lanes import Lanes, Pace
from allowance_tracking.operating.processes import keep_running, sharing_counters
from hgats.errors import BadInput, Refused

_CONNECTIONS = 300


class CannotListen(Refused):
    pass


def listen(*, host: str = DEFAULT_HOST, port: int = DEFAULT_PORT) -> socket.socket:
    """Take the port, or a free one for 0. It needs no Django, so it can come before slow work."""
    check_port(port)
    try:
        addresses = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    except (socket.gaierror, UnicodeError):
        raise BadInput(f"--host: {host!r} is neither an address nor a known name") from None
    family, *_, address = min(addresses, key=lambda each: each[0] != socket.AF_INET)
    try:
        return socket.create_server(address, family=family)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise CannotListen(
                f"Port {port} is in use. Choose another with --port; 0 picks a free one."
            ) from None
        cause = os.strerror(error.errno or 0)
        raise CannotListen(f"Can't listen on {host}, port {port}: {cause}.") from None


def serve(
    listener: socket.socket, *, processes: int = 1, on_ready: Callable[[str], None] | None = None
) -> None:
    """Serve the open registry until SIGTERM or Ctrl-C. `on_ready` is given the address."""
    from allowance_tracking.first_year import start_unless_used
    from allowance_tracking.operating.starting import start_service
    from hgats.registry import clock
    from hgats.registry.services import mark_served

    start_service()
    url = _own_url(listener)
    start_unless_used(now=clock.now())
    mark_served(now=clock.now())
    connections.close_all()
    for stop in (signal.SIGTERM, signal.SIGINT):
        signal.signal(stop, signal.default_int_handler)
    with suppress(KeyboardInterrupt), sharing_counters() if processes > 1 else nullcontext():
        work = partial(_answer, Pace(get_wsgi_application()), listener)
        print(f"Serving at {url}/", file=sys.stderr, flush=True)
        if on_ready:
            on_ready(url)
        if processes > 1:
            keep_running(work, copies=processes)
        else:
            work()


def _answer(application: Pace, listener: socket.socket) -> None:
    from hgats.jobs.threads import running_in_threads

    server = web_server(application, listener)
    with nullcontext() if settings.REDIS_URL else running_in_threads():
        server.run()


def web_server(application: Pace, listener: socket.socket) -> BaseWSGIServer | MultiSocketServer:
    return create_server(
        application,
        sockets=[listener],
        _dispatcher=Lanes(),
        ident="hgats",
        asyncore_use_poll=True,
        connection_limit=_CONNECTIONS,
        # No thread waits for a slow reader.
        outbuf_high_watermark=sys.maxsize,
        # Django answers a body that is somewhat too large with a page. The rest is never read.
        max_request_body_size=settings.MAX_REQUEST_BYTES * 5 // 4,
        clear_untrusted_proxy_headers=not settings.HGATS_PROXIES,
    )


def _own_url(listener: socket.socket) -> str:
    """Where the listener is. Links in mail go there, unless the operator has set HGATS_URL."""
    bound, port = listener.getsockname()[:2]
    address = ip_address(bound)
    if address.is_unspecified:
        address = ip_address("::1" if address.version == 6 else DEFAULT_HOST)
    host = f"[{address}]" if address.version == 6 else str(address)
    url = f"http://{host}:{port}"
    settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, host]
    if not os.environ.get("HGATS_URL"):
        settings.HGATS_URL, settings.CSRF_TRUSTED_ORIGINS = url, [url]
    return url
