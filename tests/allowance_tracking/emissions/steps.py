"""Small quarters whose ounces can be worked in the head.

At 10,000,000 scfh, wet, equation F-28 gives 0.009978 oz for each µg/scm. To three places, an hour
of 2.0 is 0.020 oz, one of 9.0 is 0.090 oz, and so on.
"""

from datetime import date
from decimal import Decimal

from django.urls import reverse

from accounts.rights import OPERATOR
from allowance_tracking.emissions.models import Result
from allowance_tracking.emissions.services.certifying import certify_hours
from allowance_tracking.emissions.services.drafts import upload_hours
from compliance.models import Report
from hgats.jobs.models import Job
from hgats.jobs.queries import runnable_job_ids
from hgats.jobs.runner import run_job
from hgats.monitoring.clock import hours_of, start_of
from hgats.program.obligations import Period
from hgats.registry import clock
from hgats.tabular.files import File
from tests import world
from tests.allowance_tracking.certification.plans import give_plan
from tests.signing import with_password

HEADER = "facility_id,location,date,hour,operating_time,gross_load_mw,flow_scfh,hg_ugscm"
Q1, Q2, Q3, Q4 = (Period(2010, quarter) for quarter in (1, 2, 3, 4))


def plant(facility_id=10, *, units=("1",), today="2011-01-20", **plan):
    world.travel_to(today)
    account = world.source(facility_id, units=units)
    with_password(world.representative(account))
    give_plan(account, **{"certified": date(2010, 1, 1)} | plan)
    return account


def hours(period, first=(), last=(), *, location="1", facility_id=10, **columns):
    """The Hg of the quarter's first hours and of its last. None is a missing reading."""
    span = hours_of(period)
    clocks = [*span[: len(first)], *span[len(span) - len(last) :]]
    lines = [",".join([HEADER, *columns])]
    for hour, hg in zip(map(start_of, clocks), [*first, *last], strict=True):
        cells = [facility_id, location, hour.date(), hour.hour, 1, 100, 10_000_000, hg]
        lines.append(",".join("" if c is None else str(c) for c in [*cells, *columns.values()]))
    return "\n".join(lines) + "\n"


def together(first, *others):
    return first + "".join(each.partition("\n")[2] for each in others)


def work():
    while ids := runnable_job_ids():
        for job_id in ids:
            run_job(job_id)
    assert not list(Job.objects.filter(state="failed").values_list("error", flat=True))


def ask(account, period, text, traps=None, *, by=OPERATOR, name="hours.csv"):
    return upload_hours(
        actor=by,
        source=account.source,
        period=period,
        hours=File(name, text.encode()),
        traps=traps and File("traps.csv", traps.encode()),
        now=clock.now(),
    )


def upload(account, period, text, traps=None):
    result = ask(account, period, text, traps)
    work()
    return fresh(result)


def fresh(result):
    return Result.objects.get(pk=result.pk)


def sign(result):
    signature = world.signature_of(world.representative(result.source.account))
    return certify_hours(signature=signature, result=result, now=clock.now())


def certify(account, period, text, traps=None):
    result = upload(account, period, text, traps)
    assert result.faults == []
    sign(result)
    work()
    return fresh(result)


def reported(period, unit="1"):
    reports = Report.all_programs.filter(replaced_at=None, unit__identifier=unit)
    return reports.get(**period._asdict())


def flags():
    return {
        each.period: each.summary.quantity(world.first_program()) for each in Result.objects.flags()
    }


def oz(text):
    return Decimal(text)


def causes(result):
    return [(fault["line"], fault["cause"]) for fault in result.faults]


def url(name, *arguments):
    return reverse(name, args=arguments)
