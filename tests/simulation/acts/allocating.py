"""Asking for the set-aside, and the State's decisions and submissions."""

import re
from datetime import date

from django.core.files.uploadedfile import SimpleUploadedFile

from allocations.models import Draft, SetAsideRequest
from tests.compliance.plants import unit
from tests.simulation.checks.pools import check_pools
from tests.simulation.reading import number
from tests.simulation.scene import MAIN_POOL, PLANTS
from tests.simulation.users import url


def _checked(scene):
    scene.run_jobs()
    check_pools(scene, everything=True)
    return True


def ask(scene):
    if not date(scene.now.year, 1, 1) <= scene.now.date() <= date(min(scene.now.year, 2011), 7, 1):
        return False
    for facility in scene.pick([(20,), (30,), (20, 30), (20, 30)]):
        account, requested = PLANTS[facility], scene.random.randint(35, 85)
        user = scene.owner[account]
        if scene.chance(0.5):
            body = {"unit_id": "2", "requested": requested, "certify": True}
            assert user.send(url("api_set_aside_requests", account), body)["requested"] == requested
        else:
            path = url("set_aside_request", account, unit(facility, "2").pk)
            scene.sign(user, path, {"requested": requested})
    return _checked(scene)


def _decide(scene, year, facility, *, cut):
    request = SetAsideRequest.all_programs.get(year=year, unit__source=facility)
    path = request.get_absolute_url()
    form = scene.authority.get(path)
    reported = scene.quarters(PLANTS[facility], year - 1)
    cap = int(sum(n or 0 for (of, _), n in reported.items() if of == "2")) if reported else 72
    accepted = max(0, min(request.requested, cap) - cut)
    answers = form.fields | {"accepted": accepted, "prior_year_emissions": ""}
    scene.submit(scene.authority, path, **answers)


def _open(scene):
    return [key for key in scene.requests if (key[0], "set_aside") not in scene.recorded]


def decide(scene):
    undecided = [key for key in _open(scene) if scene.requests[key]["accepted"] is None]
    for key in undecided:
        _decide(scene, *key, cut=scene.pick([0, 0, 10]))
    return undecided and _checked(scene)


def change_decision(scene):
    key = scene.pick(key for key in _open(scene) if scene.requests[key]["accepted"] is not None)
    if not key:
        return False
    if (key[0], "set_aside") in scene.signed:
        scene.note("decision changed after signing")
    _decide(scene, *key, cut=scene.random.randint(11, 30))
    return _checked(scene)


def _sign(scene, year, pool):
    scene.run_jobs()
    draft = Draft.all_programs.filter(year=year, pool=pool, status="draft").latest("pk")
    review = scene.sign(scene.authority, f"{url('drafts_submit', 'NH')}?draft={draft.pk}")
    scene.signed[year, pool] = {
        (int(found[1]), found[2]): int(number(value))
        for label, value in review.values.items()
        if (found := re.search(r"(\d+)\)?, unit (\d)$", label)) and number(value)
    }
    return _checked(scene)


def submit_set_aside(scene):
    years = [y for y in (2010, 2011) if scene.now.date() > date(y, 7, 5)]
    if not (year := scene.pick(y for y in years if (y, "set_aside") not in scene.recorded)):
        return False
    decide(scene)
    scene.submit(scene.authority, url("set_aside", "NH", year))
    return _sign(scene, year, "set_aside")


def submit_main_pool(scene):
    """By its own method, and mostly for the earliest year, which later defaults repeat."""
    years = [year for year in range(2014, 2018) if (year, "main") not in scene.recorded]
    if not (year := scene.pick(years[:1] * 12 + years)):
        return False
    shares = {key: n + scene.random.randint(0, 99) for key, n in MAIN_POOL.items()}
    rows = "".join(f"{facility},{of},{n}\n" for (facility, of), n in shares.items())
    file = SimpleUploadedFile("own.csv", f"facility_id,unit_id,allowances\n{rows}".encode())
    path = url("allocation_upload_new", "NH")
    scene.submit(scene.authority, path, kind="main", file=file, first_year=year)
    _sign(scene, year, "main")
    assert scene.signed[year, "main"] == shares
    return True


def return_submission(scene):
    if not (key := scene.pick(scene.signed)):
        return False
    draft = Draft.all_programs.get(year=key[0], pool=key[1], status="submitted")
    scene.submit(scene.administrator, url("draft_return", draft.pk))
    del scene.signed[key]
    return _checked(scene)


def record_by_hand(scene):
    user, path = scene.administrator, url("drafts_record")
    review, before = user.get(path), set(scene.recorded)
    if not (rows := review.table("To be recorded")):
        return False
    query = re.search(r'action="(\?[^"]*)"', review.html)[1].replace("&amp;", "&")
    scene.submit(user, path + query)
    _checked(scene)
    totals = [sum(scene.recorded[key].values()) for key in sorted(scene.recorded.keys() - before)]
    assert totals == [number(row["Allowances"]) for row in rows]
    return True
