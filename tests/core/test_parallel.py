import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.support import tasks
from tests.support.cluster import ROOT, cluster, wait_for
from vrlab.core.errors import InputError, VrlabError
from vrlab.core.parallel import Compute, Store, run_tasks
from vrlab.core.result_store import encode

HERE = Compute(workers=1)
TASKS = range(24)


def expected():
    return encode(run_tasks(tasks.draw, TASKS, shared=7, compute=HERE))


def hung_process(file):
    wait_for(file.exists)
    return psutil.Process(int(file.read_text(encoding="utf-8")))


def run_with_a_hang(file, compute):
    return run_tasks(tasks.draw_but_hang_once, TASKS, shared=(7, file), compute=compute)


def test_results_keep_their_arrays_and_depend_on_the_seed_and_task_alone():
    first, second, again = run_tasks(tasks.draw, [1, 2, 1], shared=7)
    assert first["values"].shape == (2, 3)
    assert first["mean"] == first["values"].mean() == again["mean"] != second["mean"]
    assert first["pair"] == [1, float("inf")]
    assert run_tasks(tasks.draw, [1], shared=8)[0]["mean"] != first["mean"]


def test_a_short_job_stays_in_this_process():
    assert {pid for pid, _ in run_tasks(tasks.where, TASKS)} == {os.getpid()}


def test_a_long_job_moves_to_workers_that_keep_to_one_thread(monkeypatch):
    monkeypatch.setattr("vrlab.core.parallel_local.available_cores", lambda: 2)
    monkeypatch.setattr("vrlab.core.parallel_local._SECONDS_TO_JUDGE", -1)
    monkeypatch.setattr("vrlab.core.parallel_local._SECONDS_WORTH_WORKERS", -1)
    first, *_, last = run_tasks(tasks.where, TASKS)
    assert first[0] == os.getpid() != last[0]
    assert last[1] == 1


def test_a_killed_local_worker_changes_nothing(tmp_path):
    with ThreadPoolExecutor() as background:
        running = background.submit(run_with_a_hang, tmp_path / "pid", Compute(workers=2))
        hung_process(tmp_path / "pid").kill()
        assert encode(running.result()) == expected()


def test_an_error_in_a_worker_arrives_as_it_was_raised():
    with pytest.raises(InputError, match=r"^tasks.yaml, line 3: three is wrong.$"):
        run_tasks(tasks.refuse_three, TASKS, compute=Compute(workers=2))


def test_killing_an_unguarded_script_ends_its_workers_and_the_work_resumes(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from pathlib import Path\n"
        "from tests.support.tasks import draw_but_hang_once\n"
        "from vrlab.core.parallel import Compute, Store, run_tasks\n"
        "run_tasks(draw_but_hang_once, range(24), shared=(7, Path('pid')), compute=Compute(2),\n"
        "          store=Store(Path('kept.jsonl'), 'draws'))\n",
        encoding="utf-8",
    )
    store = Store(tmp_path / "kept.jsonl", "draws")
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    with subprocess.Popen([sys.executable, script], cwd=tmp_path, env=environment) as main:
        try:
            worker = hung_process(tmp_path / "pid")
            wait_for(lambda: len(store.find(TASKS)) == 23)
        finally:
            main.kill()
    wait_for(lambda: worker not in _living([worker]))
    resumed = run_tasks(tasks.draw, TASKS, shared=7, compute=HERE, store=store)
    assert encode(resumed) == expected()
    assert store.path.read_bytes().count(b"\n") == 24


def _living(processes):
    found = psutil.process_iter(["status"])
    return [p for p in found if p in processes and p.info["status"] != psutil.STATUS_ZOMBIE]


def test_only_sound_lines_of_the_same_identity_are_reused(tmp_path):
    store = Store(tmp_path / "kept.jsonl", "a")
    run_tasks(lambda _, task: task * 111, range(1, 5), compute=HERE, store=store)
    store.path.write_bytes(store.path.read_bytes().replace(b":222}", b":223}")[:-3])
    assert run_tasks(lambda *_: 0, range(1, 5), compute=HERE, store=store) == [111, 0, 333, 0]
    assert len(store.find(range(1, 5))) == 4
    assert Store(store.path, "b").find(range(1, 5)) == {}


def test_a_newer_store_is_refused(tmp_path):
    (tmp_path / "kept.jsonl").write_bytes(b'{"version":2}\n')
    with pytest.raises(InputError, match="newer vrlab"):
        Store(tmp_path / "kept.jsonl", "a").find([1])


@pytest.mark.parametrize("options", [{"workers": 0}, {"workers": 2, "scheduler": "somewhere"}])
def test_impossible_choices_of_where_to_run_are_refused(options):
    with pytest.raises(InputError, match="--workers"):
        Compute(**options)


def test_a_scheduler_that_does_not_answer_is_reported(monkeypatch):
    monkeypatch.setattr("vrlab.core.parallel_cluster._SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        compute = Compute(scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            run_tasks(tasks.draw, TASKS, shared=7, compute=compute)


def test_a_real_cluster_survives_a_killed_worker_and_reports_a_killed_scheduler(tmp_path):
    with ThreadPoolExecutor() as background, cluster(tmp_path, workers=2) as started:
        address, scheduler, workers = started
        compute = Compute(scheduler=address)
        running = background.submit(run_with_a_hang, tmp_path / "first", compute)
        victim = hung_process(tmp_path / "first")
        assert victim.pid in workers
        listening = [*victim.net_connections(), *psutil.Process(scheduler.pid).net_connections()]
        assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}
        victim.kill()
        assert encode(running.result()) == expected()

        with pytest.raises(InputError, match="three is wrong"):
            run_tasks(tasks.refuse_three, TASKS, compute=compute)

        running = background.submit(run_with_a_hang, tmp_path / "second", compute)
        hung_process(tmp_path / "second")
        scheduler.kill()
        with pytest.raises(VrlabError, match="has gone"):
            running.result(timeout=240)
