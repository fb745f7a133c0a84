"""A worked case whose transfers are signed, a plant's monitoring, a desk, and a State's upload."""

import json
import re
from datetime import date, datetime
from decimal import Decimal

from accounts.models import Account
from accounts.particulars import Interest
from accounts.representation.services.ownership import keep_list
from accounts.representation.services.shares import Shares, state_shares
from accounts.rights import OPERATOR
from allocations.services.uploads import upload_files
from allowance_tracking.assessments.services import start_assessment
from allowance_tracking.emissions.services.certifying import certify_hours
from allowance_tracking.emissions.services.drafts import upload_hours
from compliance.services.plan import set_figures
from hgats.jobs.delivery import deliver_mail
from hgats.program.obligations import Period
from hgats.tabular.files import File
from tests import world
from tests.allowance_tracking.assessments.steps import example
from tests.allowance_tracking.certification.plans import give_plan
from tests.allowance_tracking.certification.results import FLOW, HG, apply, every, give_results
from tests.allowance_tracking.emissions import steps
from tests.deals import steps as deals
from tests.signing import with_password
from transfers.orders import Arrival, Order, Trade
from transfers.services.submitting import submit

UNITS = b"state,facility_id,unit_id,year,heat_input_mmbtu\n" + b"".join(
    b"NH,10,1,%d,1000000.5\n" % year for year in range(2000, 2005)
)


def upload(content=UNITS):
    """It leaves a stored file, and a job that waits to read it."""
    return upload_files(
        program=world.first_program(),
        actor=world.authority("NH"),
        state="NH",
        years=range(2013, 2014),
        files=[File("units.csv", content)],
        now=world.eastern("2011-06-01"),
    )


def monitor(plant):
    """A plan, tests, an application, and a quarter whose readings are 2.0, 2.0 and at last 4.0."""
    signer, day, quarter = world.representative(plant), "2011-05-03", Period(2011, 1)
    give_plan(plant, effective=quarter, at=day, by=signer, certified=None)
    give_results(plant, every(plant, "2010-12-31T15:30"), at=day, by=signer)
    apply(plant, HG, FLOW, at=day, by=signer)
    text, now = steps.hours(quarter, [2, 2], [4], facility_id=plant.source.pk), world.eastern(day)
    file = File("hours.csv", text.encode())
    draft = upload_hours(actor=signer, source=plant.source, period=quarter, hours=file, now=now)
    steps.work()
    certify_hours(signature=world.signature_of(signer), result=draft, now=now)


def assess(plant):
    """The docs' boiler, whose scrubber failed on its last day."""
    files = {
        role: File(role, re.sub(r"\b901\b", str(plant.source.pk), text).encode())
        for role, text in example("dc").items()
    }
    actor, now = world.representative(plant), world.eastern("2011-05-04")
    start_assessment(actor=actor, source=plant.source, subject="dc", files=files, now=now)
    steps.work()


def keep_a_desk(plant):
    """Two owners, a forecast, a forward that is far off, and a second program."""
    signer, day = world.representative(plant), "2011-05-05"
    now, desk = world.eastern(day), Account.objects.get(pk="999900000001")
    percents = {"Company": Decimal("87.5"), "Cooperative": Decimal("12.5")}
    interests = [Interest(owners=tuple(percents), operators=("Company",))]
    keep_list(actor=OPERATOR, account=plant, interests=interests, effective_at=now, now=now)
    shares = Shares(account=plant, from_day=now.date(), percents={"1": percents})
    state_shares(signature=world.signature_of(signer), shares=shares, now=now)
    set_figures(person=signer, program=world.first_program(), forecasts={plant.number: {2012: 77}})
    leg = deals.leg(desk, plant, 6, 2011, price=Decimal("1850.25"))
    deals.agreed(desk, [leg], at=day, settles_on=date(2012, 2, 1))
    world.add_program("CSSO2G1", at=day)
    world.give(desk, "2015-00000001..2015-00000009", program="CSSO2G1", at=day)


def fill(case):
    for event in map(json.loads, (case / "history.jsonl").read_text().splitlines()):
        if event["do"] != "transfer":
            assert world.load([event]) == []
            continue
        signer = with_password(world.representative(Account.objects.get(pk=event["from"])))
        serials, trade = world.ranges(*event["serials"]), Trade(price=Decimal("1200.50"))
        submit(
            Order(world.first_program(), event["from"], event["to"], serials, trade),
            signature=world.signature_of(signer),
            arrival=Arrival(reference=event["reference"]),
            now=datetime.fromisoformat(event["at"]),
        )
    plant = Account.objects.get(pk="000020FACLTY")
    monitor(plant)
    assess(plant)
    keep_a_desk(plant)
    deliver_mail()
    world.administrator()
    upload()
