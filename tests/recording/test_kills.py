"""Real processes, really killed."""

import multiprocessing
import random
import time

import pytest

from tests.recording import victims
from tests.support.virtual_headset import write_protocol
from vrlab.core.errors import InputError
from vrlab.recording.reading import find_sessions, read_session
from vrlab.workflows.run import run_simulated

KILLS = 100


@pytest.fixture(scope="module")
def processes():
    """A fork server pays for the imports once, where there is one."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.recording.warm_start"])
    return context


def start(processes, target, *arguments):
    receiver, sender = processes.Pipe(duplex=False)
    process = processes.Process(target=target, args=(*arguments, sender), daemon=True)
    process.start()
    sender.close()
    return process, receiver


def kill(process, receiver):
    """Returns all that it had said."""
    process.kill()
    process.join()
    said = []
    try:
        while True:
            said.append(receiver.recv())
    except (EOFError, OSError):
        return said


def contents(folder):
    paths = (path for path in folder.rglob("[!.]*") if path.is_file())
    return {path: path.read_bytes() for path in paths}


@pytest.mark.parametrize("device", ["simulated", "desktop"])
def test_kills_lose_no_finished_trial_and_repeat_none(device, processes, tmp_path):
    """The simulated walker writes as each trial ends; the desktop has the writer thread."""
    protocol = write_protocol(tmp_path, more="repetitions: 4")
    chance = random.Random(device)
    kills = sessions = cut_short = 0
    while kills < KILLS // 2:
        out, sessions = tmp_path / f"logs-{sessions}", sessions + 1
        kept, promised = {}, set()
        while kills < KILLS // 2:
            process, receiver = start(processes, victims.run, protocol.path, device, out)
            # Counted from a random trial, so that kills fall everywhere however fast the machine.
            said = [receiver.recv()]
            for _ in range(chance.randrange(3)):
                said += [receiver.recv()] if said[-1] != "done" else []
            time.sleep(chance.uniform(0, 0.012 if device == "simulated" else 0.25))
            said += kill(process, receiver)
            if "done" in said:
                break
            kills += 1
            promised |= {int(text.split()[1].rstrip(",")) for text in said if " finished:" in text}
            if not find_sessions([out]):
                continue
            (folder,) = find_sessions([out])
            attempts = read_session(folder).attempts
            for attempt in attempts:
                attempt.head(), attempt.frames(), attempt.stimulus(), attempt.shown()
            done = [one.trial for one in attempts if one.status == "finished"]
            assert len(done) == len(set(done)) and promised <= set(done)
            now = contents(folder)
            assert all(now[path] == content for path, content in kept.items())
            kept, promised = now, set(done)
        process, receiver = start(processes, victims.run, protocol.path, device, out)
        process.join()
        assert process.exitcode == 0
        (folder,) = find_sessions([out])
        attempts = read_session(folder).attempts
        whole = [one for one in attempts if one.status == "finished"]
        assert sorted(one.trial for one in whole) == list(range(1, 13))
        assert all(len(one.head().time) == 316 and len(one.stimulus().time) == 106 for one in whole)
        assert kept.items() <= contents(folder).items()
        cut_short += len(attempts) - len(whole)
    assert cut_short or device == "simulated"


@pytest.mark.realtime
def test_a_kill_loses_under_half_a_second_though_frames_take_a_second(processes, tmp_path):
    protocol = write_protocol(tmp_path, procedure="{dwell: 0, duration: 9}")
    process, receiver = start(processes, victims.run_slowly, protocol.path, tmp_path)
    while receiver.recv() < 1.8:  # late in a frame
        pass
    sampled = [1.8, *kill(process, receiver)][-1]
    (attempt,) = read_session(find_sessions([tmp_path])[0]).attempts
    head = attempt.head()
    assert attempt.status == "interrupted" and attempt.quality.frames <= 3
    assert sampled - (head.time[-1] - head.time[0]) < 0.5


def test_a_second_process_is_refused_until_the_first_is_gone(processes, tmp_path):
    protocol = write_protocol(tmp_path)
    process, receiver = start(processes, victims.hold, tmp_path / "short" / "P1")
    receiver.recv()
    with pytest.raises(InputError, match="another vrlab is running this session"):
        run_simulated(protocol, participant="P1", out=tmp_path)
    kill(process, receiver)
    assert run_simulated(protocol, participant="P1", out=tmp_path).finished == 3
