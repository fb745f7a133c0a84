"""Making, preparing, signing and withdrawing transfers, and covering shortfalls."""

from collections import Counter
from datetime import timedelta

from tests import world
from tests.simulation.acts import guarding, reporting
from tests.simulation.acts.promises import Promise, check_free, check_kept
from tests.simulation.reading import as_ranges, number, serials_in
from tests.simulation.scene import DESK, PLANTS
from tests.simulation.users import url

CERTIFIED = {"certify": True}


def _order(scene, account=None, *, to=None):
    """Mostly of a vintage that counts for the open year, and out of an account with promises."""
    busy = [each["from"] for each in scene.waiting() + scene.prepared()]
    busy += [
        of for (of, year), named in scene.identified.items() if named and year == scene.open_year
    ]
    account = account or scene.pick(
        each for each in [*scene.owner, *busy, *busy] if scene.held[each]
    )
    vintages = sorted({vintage for vintage, _ in scene.held[account]})
    near = [each for each in vintages if each <= scene.open_year + scene.chance(0.15)]
    vintage, quantity = scene.pick(near or vintages), scene.random.randint(3, 30)
    order = {
        "from": account,
        "to": to or scene.pick(each for each in scene.owner if each != account),
    }
    if scene.chance(0.7):
        return order | {"vintage": vintage, "quantity": quantity}
    held = sorted(each for each in scene.held[account] if each[0] == vintage)
    start = scene.pick([0, scene.random.randrange(len(held))])
    return order | {"serials": as_ranges(held[start : start + quantity])}


def transfer_by_page(scene, meanwhile=None, *, order=None, user=None):
    order = order or _order(scene)
    account, answers = order["from"], order | {"transferee": order["to"]}
    answers["serials"] = "\n".join(order.get("serials", []))
    user, path = user or scene.owner[account], url("transfer_new", account)
    after = review = user.post(path, answers)
    if review.is_review:
        review, after = scene.confirm(user, path, review, meanwhile)
        assert after.leads_to or meanwhile, after
    if not after.leads_to:
        assert after.problem, after
        scene.note("transfer refused")
        return True
    check_kept(scene, Promise.on(review), account, is_quantity="quantity" in order)
    if not meanwhile and "recorded at once" in review.text and "not submitted" not in review.text:
        held = Counter(vintage for vintage, _ in scene.held[account])
        balance = review.table("Balances before and after the transfer")[0]
        assert number(balance["After"]) == held[min(Promise.on(review).serials)[0]]
    return True


def transfer_by_api(scene, order=None):
    order = order or _order(scene)
    user = scene.owner[order["from"]]
    preview = user.send(url("api_preview"), order)
    answer = user.send(url("api_transfers"), order | CERTIFIED)
    if "code" in preview:
        scene.note("transfer refused")
        assert answer["code"] == preview["code"]
    else:
        check_kept(scene, Promise.of(preview), order["from"], is_quantity="quantity" in order)
    return True


def _quantity(scene, account=guarding.GUARDED):
    quantity = scene.random.randint(3, 15)
    return {"from": account, "to": DESK, "vintage": scene.open_year, "quantity": quantity}


def sell_a_quantity(scene):
    return transfer_by_api(scene, _quantity(scene))


def sell_the_lowest_serials(scene):
    """Which are the first to be deducted."""
    serials = as_ranges(sorted(scene.held[guarding.GUARDED])[:12])
    return transfer_by_page(scene, order={"from": guarding.GUARDED, "to": DESK, "serials": serials})


def _and_look(act):
    def meanwhile(scene):
        act(scene)
        scene.look()

    return meanwhile


def transfer_around_another_act(scene):
    others = [transfer_by_api, guarding.switch_review, reporting.report, reporting.resubmit]
    return transfer_by_page(scene, _and_look(scene.pick(others)))


def transfer_over_midnight(scene):
    def midnight(scene):
        scene.wait(scene.now.replace(hour=0, minute=5) + timedelta(days=1))

    # A general account is given no warning, so only the outcome can bring its review back.
    order = {"from": DESK, "to": PLANTS[20], "vintage": scene.open_year, "quantity": 2}
    return transfer_by_page(scene, _and_look(midnight), order=order)


def transfer_to_an_account_that_closes(scene):
    broker = world.Contact(scene.broker.person.name, scene.broker.person.email)
    desk = world.general(len(scene.story), representative=broker, at=scene.now.isoformat()).number

    def close(scene):
        scene.sign(scene.broker, url("closing_request", desk), {"closing": ""})

    before = scene.transfers
    transfer_by_page(scene, _and_look(close), order=_order(scene, to=desk))
    scene.look()
    assert scene.transfers == before
    return True


def submit_again(scene):
    """A transfer that a run rejected says why, and its form offers serials that are free."""
    rejected = [each for each in scene.transfers.values() if each["fault"] == "not_held"]
    if not (transfer := scene.pick(rejected[-1:])):
        return False
    account = transfer["from"]
    form = scene.owner[account].get(url("transfer_new", account), again=transfer["reference"])
    if "No transfer can be submitted online" in form.text or "Nobody could approve" in form.text:
        return False
    offered = serials_in(
        form.html.partition('<textarea name="serials"')[2].partition("</textarea")[0]
    )
    free = scene.held[account] - scene.promised(account)
    assert offered <= free
    if scene.open_year == scene.trading_year:
        vintage = min(serials_in(transfer["serials"]))[0]
        assert len(offered) >= min(transfer["quantity"], sum(each[0] == vintage for each in free))
    if not offered:
        return False
    order = {"from": account, "to": transfer["to"], "serials": as_ranges(offered)}
    return transfer_by_page(scene, order=order)


def prepare(scene):
    if not guarding.delegation():
        guarding.appoint_agent(scene)
    order = _quantity(scene)
    if scene.chance(0.4):
        return transfer_by_page(scene, order=order, user=scene.agent)
    preview = scene.agent.send(url("api_preview"), order)
    answer = scene.agent.send(url("api_proposals"), order)
    assert answer.get("code") == preview.get("code")
    if "code" not in preview:
        check_kept(scene, Promise.of(preview), order["from"], is_quantity="quantity" in order)
    return True


def sign_prepared(scene):
    if not (proposal := scene.pick(scene.prepared())):
        return False
    pk, account = proposal["id"], proposal["from"]
    user = scene.alternate if proposal["status"] == "signed" else scene.owner[account]
    preview = user.read(url("api_proposal_preview", pk))
    if preview["status"] == "refused" or preview["step"] == "wait":
        assert "code" in user.send(url("api_sign", pk), CERTIFIED)
        return True
    promise = Promise.of(preview)
    if scene.chance(0.5):
        user.send(url("api_sign", pk), CERTIFIED)
    else:
        assert Promise.on(scene.sign(user, url("proposal_sign", pk)))[:2] == promise[:2]
    check_kept(scene, promise, account)
    return True


def withdraw(scene):
    if not (transfer := scene.pick(scene.waiting())):
        return False
    pk, user = transfer["id"], scene.owner[transfer["from"]]
    if scene.chance(0.5):
        user.send(url("api_withdraw", pk), CERTIFIED)
    else:
        scene.sign(user, url("transfer_withdraw", pk))
    scene.look()
    assert scene.transfers[pk]["status"] == "withdrawn"
    return True


def cover(scene):
    """Nothing that it plans is refused, and each gap comes out as the review says."""
    user, path, year = scene.fleet, url("cover_shortfalls"), scene.trading_year
    if all(scene.positions[PLANTS[facility], year]["gap"] >= 0 for facility in (10, 20)):
        return False
    plan = user.read(url("api_cover"))["transfers"]
    if "may give less than their surplus" in user.get(path).text:
        scene.note("covering held back")
    if not plan:
        return True
    for order in plan:
        assert not serials_in(order["serials"]) & scene.promised(order["from"])
    before = scene.transfers
    review = scene.sign(user, path, {"givers": [each["from"] for each in plan]})
    scene.look()
    made = [each for pk, each in scene.transfers.items() if pk not in before]
    assert [each["serials"] for each in made] == [each["serials"] for each in plan]
    is_at_once = "recorded at once" in review.text
    assert {each["status"] for each in made} == {"recorded" if is_at_once else "pending"}
    caption = "Each plant’s surplus or shortfall, before and after"
    for row in review.table(caption) if is_at_once else ():
        assert scene.positions[PLANTS[number(row["Plant"])], year]["gap"] == number(row["After"])
    return True


def identify(scene):
    account, year = scene.pick(PLANTS.values()), scene.open_year
    held = sorted(each for each in scene.held[account] if each[0] <= year)
    if not held or year != scene.trading_year:
        return False
    start = 0 if scene.chance(0.8) else scene.random.randrange(len(held))
    named, user = set(held[start : start + 40]), scene.owner[account]
    if scene.chance(0.5):
        body = {"serials": as_ranges(named)} | CERTIFIED
        assert "code" not in user.send(url("api_identified_serials", account, year), body)
    else:
        answers = {"serials": "\n".join(as_ranges(named))}
        scene.sign(user, url("identify_serials", account, year), answers)
    scene.identified[account, year] = named
    if "code" not in (preview := user.send(url("api_preview"), _quantity(scene, account))):
        check_free(scene, account, serials_in(preview["serials"]))
    return True
