"""Agents, safeguards, the Administrator's stops, and disowned signatures."""

from accounts.models import Delegation, Submission
from accounts.people.disowning_links import receipt_link
from allocations.models import Draft
from tests.simulation.scene import PLANTS
from tests.simulation.users import url
from transfers.queries.controls import controls_in_force

GUARDED = PLANTS[10]
"""The plant with an alternate, an agent and allowances to spare."""


def delegation():
    return Delegation.objects.filter(ended_at=None).first()


def appoint_agent(scene):
    agent = scene.agent.person
    answers = {"name": agent.name, "email": agent.email, "extent": "prepare"}
    scene.sign(scene.fleet, url("new_delegation", GUARDED), answers)


def revoke_agent(scene):
    def theirs():
        return [
            each
            for each in scene.prepared()
            if each["prepared_by"] == scene.agent.person.name and not each["first_signature"]
        ]

    if not theirs():
        return False
    scene.submit(scene.fleet, url("revoke_delegation", GUARDED, delegation().pk))
    scene.look()
    assert not theirs()
    return True


def _choose(scene, answers):
    path = url("safeguards_change", GUARDED)
    review = scene.fleet.post(path, answers)
    if not review.is_review:
        assert "already chosen" in review.problem
        return False
    assert scene.confirm(scene.fleet, path, review)[1].leads_to
    return True


def _safeguards(scene):
    found = scene.fleet.read(url("api_safeguards", GUARDED))
    return found["approvers"], found["trusted"], found["limit"]


def limit_size(scene):
    """To less than the other plant lacks, if it is short."""
    lacking = -scene.positions[PLANTS[20], scene.trading_year]["gap"]
    return _choose(scene, {"limit": (lacking + 1) // 2 if lacking > 1 else 20})


def require_approval(scene):
    return _choose(scene, {"approvers": [scene.fleet.person.pk, scene.alternate.person.pk]})


def lift_safeguards(scene):
    before = _safeguards(scene)
    is_lifted = any(before) and _choose(scene, {"limit": ""})
    assert _safeguards(scene) == before
    return is_lifted


def _switch(scene, kind, path):
    if control := controls_in_force().filter(kind=kind).first():
        path = url("transfer_control_end", control.pk)
    return scene.submit(scene.administrator, path)


def switch_review(scene):
    return _switch(scene, "review", url("transfers_review"))


def suspend(scene):
    return _switch(scene, "suspension", url("transfers_suspend", GUARDED))


def end_stops(scene):
    for control in (controls := list(controls_in_force())):
        scene.submit(scene.administrator, url("transfer_control_end", control.pk))
    return bool(controls)


def _disown(scene, user, submission):
    """By the receipt's link. The Administrator then lets them in again."""
    scene.submit(scene.agent, receipt_link(submission), remark="")
    scene.submit(scene.administrator, url("unlock_person", user.person.pk))
    user.set_up()


def disown_safeguards(scene):
    before = _safeguards(scene)
    if not _choose(scene, {"only_trusted": "on", "trusted": "", "limit": 1}):
        return False
    _disown(scene, scene.fleet, Submission.objects.latest("pk"))
    assert _safeguards(scene) == before
    return True


def disown_transfer(scene):
    own = [each for each in scene.waiting() if not each["is_stopped"]]
    if not (transfer := scene.pick(own)):
        return False
    submission = Submission.objects.get(pk=transfer["submission"])
    user = next(
        u for u in (*scene.owner.values(), scene.alternate) if u.person == submission.signer
    )
    _disown(scene, user, submission)
    scene.look()
    assert scene.transfers[transfer["id"]]["is_stopped"]
    assert "A signature on it is disowned" in user.get(url("transfer", transfer["id"])).text
    assert transfer["reference"] in user.get(url("submission", submission.pk)).text
    return True


def disown_report(scene):
    """Each of its quarters that is still in force is left with no report."""
    if not (slot := scene.pick(sorted(scene.signed_in)[-6:])):
        return False
    pk = scene.signed_in[slot]
    _disown(scene, scene.owner[PLANTS[slot[0]]], Submission.objects.get(pk=pk))
    for each in [each for each, signed_in in scene.signed_in.items() if signed_in == pk]:
        scene.ounces[each] = None
        del scene.signed_in[each]
    return True


def disown_allocation(scene):
    """All that the authority signed and that is not recorded goes back."""
    if not (draft := Draft.all_programs.filter(status="submitted").exclude(submission=None).last()):
        return False
    _disown(scene, scene.authority, draft.submission)
    scene.signed.clear()
    return True
