"""django-hordak's plain transfer. It runs in an environment of its own, with nothing of ours.

Its argument is a database's URL. For each count on standard input, it prints that many timings.
"""

import json
import sys
import time

import dj_database_url
import django
from django.conf import settings
from django.core.management import call_command


def main() -> None:
    settings.configure(
        DATABASES={"default": dj_database_url.parse(sys.argv[1])},
        INSTALLED_APPS=["django.contrib.contenttypes", "django.contrib.auth", "mptt", "hordak"],
        DEFAULT_AUTO_FIELD="django.db.models.BigAutoField",
    )
    django.setup()
    call_command("migrate", verbosity=0, skip_checks=True)
    from hordak.models import Account
    from moneyed import Money

    seller, buyer = (
        Account.objects.create(name=name, type="AS", currencies=["USD"])
        for name in ("Seller", "Buyer")
    )
    for line in sys.stdin:
        latencies, start, cpu_start = [], time.perf_counter(), time.process_time()
        for _ in range(int(line)):
            began = time.perf_counter()
            seller.transfer_to(buyer, Money(1, "USD"))
            latencies.append(time.perf_counter() - began)
        spent = [time.perf_counter() - start, time.process_time() - cpu_start]
        print(json.dumps([latencies, *spent]), flush=True)


if __name__ == "__main__":
    main()
