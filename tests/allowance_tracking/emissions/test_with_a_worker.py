from allowance_tracking.checks import verify
from allowance_tracking.emissions.models import DiscardedFile
from hgats.jobs import dispatch
from hgats.jobs.models import Job
from tests import world
from tests.allowance_tracking.emissions import steps
from tests.allowance_tracking.emissions.steps import Q1, hours, oz
from tests.processes import wait_until


def test_a_worker_that_is_killed_and_told_twice_computes_the_quarter_once(
    redis_server, start_attached, tmp_path
):
    gate = tmp_path / "gate"
    result = steps.ask(steps.plant(), Q1, hours(Q1, [2, None, 4]))
    worker = start_attached(
        "worker", imports=["tests.allowance_tracking.emissions.gate"], env={"GATE": gate}
    )
    wait_until(gate.with_suffix(".reached").exists, "the result's files")
    worker.kill()
    assert steps.fresh(result).status == "computing"
    gate.touch()
    dispatch.dispatch(dispatch.RUN_JOB, result.job_id)
    worker.start()
    wait_until(Job.objects.filter(pk=result.job_id, state="done").exists, "the job")
    result = steps.fresh(result)
    assert (result.summary.quantity(world.first_program()), result.job.attempts) == (oz("0.090"), 2)
    assert result.job.progress["total"] == 4
    assert DiscardedFile.objects.count() >= 3
    assert verify().findings == []
