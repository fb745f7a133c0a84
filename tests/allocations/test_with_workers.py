"""December 1, with a real worker and Redis: whatever befalls them, each pool is recorded once."""

import pytest

from accounts.models import Notice
from allocations.models import Recordation
from allowance_tracking.checks import verify
from hgats.jobs import dispatch
from hgats.jobs.models import Job
from hgats.jobs.queries import last_tick_at, occurrences
from hgats.jobs.services import enqueue_occurrence
from tests import world
from tests.allocations import steps
from tests.processes import wait_until

DAY = "2006-12-01"


@pytest.fixture
def gate(tmp_path):
    return tmp_path / "gate"


@pytest.fixture
def start_worker(redis_server, start_attached, gate):
    def start():
        worker = start_attached(
            "worker", "--concurrency", 2, imports=["tests.allocations.gate"], env={"GATE": gate}
        )
        worker.wait_for("The worker is ready.")
        return worker

    return start


@pytest.fixture
def job(start_worker):
    """Maine's pool comes first, and the gate is in New Hampshire's."""
    world.source(10, state="ME"), world.source(20)
    steps.submit(steps.finished(2010, {10: 30}, state="ME"))
    steps.submit(steps.finished(2010, {20: 70}))
    world.travel_to(DAY)
    now = world.eastern(DAY)
    (occurrence,) = (
        each for each in occurrences(start=now, end=now) if each.work.kind == "allocations.record"
    )
    return enqueue_occurrence(occurrence=occurrence, by=None, now=now)


def wait_for_halfway(gate):
    wait_until(gate.with_suffix(".reached").exists, "the second State")
    assert [each.state for each in Recordation.all_programs.all()] == ["ME"]


def assert_recorded_once(job, *, attempts):
    wait_until(Job.objects.filter(pk=job.pk, state="done").exists, "the job")
    job.refresh_from_db()
    assert job.attempts == attempts
    assert world.table("holdings").splitlines()[1:] == [
        "000010FACLTY,2010,2010-00000001,2010-00000030,30",
        "000020FACLTY,2010,2010-00000031,2010-00000100,70",
    ]
    assert Recordation.all_programs.count() == 2
    assert Notice.objects.filter(subject="Allowances were allocated to you").count() == 2
    assert verify().findings == []


def test_a_worker_killed_halfway_ends_with_one_recordation(job, start_worker, gate):
    worker = start_worker()
    wait_for_halfway(gate)
    worker.kill()
    gate.touch()
    worker.start()
    assert_recorded_once(job, attempts=2)


def test_a_job_delivered_twice_ends_with_one_recordation(job, start_worker, gate):
    worker = start_worker()
    wait_for_halfway(gate)
    dispatch.dispatch(dispatch.RUN_JOB, job.pk)
    gate.touch()
    assert_recorded_once(job, attempts=1)
    earlier = wait_until(last_tick_at, "the worker's first tick")
    dispatch.dispatch(dispatch.RUN_JOB, job.pk)
    dispatch.dispatch(dispatch.TICK)
    wait_until(lambda: last_tick_at() > earlier, "the message after the repeat")
    worker.stop()
    assert_recorded_once(job, attempts=1)


def test_an_emptied_redis_ends_with_one_recordation(job, start_worker, redis_server, gate):
    gate.touch()
    wait_until(lambda: redis_server.client.llen("hgats:celery"), "the message")
    redis_server.client.flushall()
    start_worker()
    assert_recorded_once(job, attempts=1)
