"""The loop that joins a device, the trial sequence and the recorder."""

import contextlib
import errno
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

from vrlab.devices.interface import Device
from vrlab.recording.recorder import Recorder
from vrlab.recording.samples import HeadSample
from vrlab.session.dashboard import describe_outcome
from vrlab.session.endings import Ending
from vrlab.session.running import LoadedTrial
from vrlab.session.sequence import TrialSequence
from vrlab.session.view import Room

_NO_SPACE = (errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC))


def disk_ending(failure: Exception) -> Ending:
    full = isinstance(failure, OSError) and failure.errno in _NO_SPACE
    return Ending.DISK_FULL if full else Ending.DISK_FAILED


class RunLoop:
    def __init__(
        self,
        device: Device,
        sequence: TrialSequence,
        recorder: Recorder,
        *,
        on_loaded: Callable[[LoadedTrial], None],
        on_saved: Callable[[str, bool], None],
    ) -> None:
        """`on_saved(text, closed)` follows each attempt, once it is wholly on disk."""
        self._device, self._sequence, self._recorder = device, sequence, recorder
        self._on_loaded, self._on_saved = on_loaded, on_saved
        self._samples: deque[HeadSample] = deque()
        self._interrupted = ""  # by which signal

    def run(self, room: Room | None) -> None:
        """Whatever goes wrong, the participant is told to stop and the data are written."""
        record, watch = self._recorder.add_sample, self._samples.append

        def on_sample(sample: HeadSample) -> None:
            record(sample)
            watch(sample)

        with self._gentle_interrupt():
            try:
                self._device.start(on_sample, room)
                self._frames()
            except (Exception, KeyboardInterrupt) as error:
                by_key = isinstance(error, KeyboardInterrupt)
                detail = f"{type(error).__name__}: {error}"
                self._sequence.end(
                    *((Ending.INTERRUPTED, "") if by_key else (Ending.ERROR, detail))
                )
                if not by_key:
                    with contextlib.suppress(Exception):  # the device may be what has failed
                        self._frames()
                    raise
            finally:
                self._recorder.close()
                self._report()

    def _frames(self) -> None:
        device, sequence, recorder = self._device, self._sequence, self._recorder
        waiting = self._samples
        while not sequence.over:
            if loaded := sequence.load_next():
                device.prepare(loaded.stimulus.scenery)
                self._on_loaded(loaded)
            frame = device.wait_frame()
            if self._interrupted:
                sequence.end(Ending.INTERRUPTED, self._interrupted.removeprefix("SIGINT"))
            if recorder.failure is not None:
                sequence.end(disk_ending(recorder.failure), str(recorder.failure))
            samples = [waiting.popleft() for _ in range(len(waiting))]
            try:
                view = sequence.step(frame, samples)
            except Exception as error:  # such as a lab's own hook
                sequence.end(Ending.ERROR, f"{type(error).__name__}: {error}")
                device.present(sequence.step(frame, ()), sequence.status())
                raise
            device.present(view, sequence.status())
            if recorder.saved:
                self._report()

    def _report(self) -> None:
        while self._recorder.saved:
            outcome = self._recorder.saved.popleft()
            text = self._sequence.dashboard.last_result = describe_outcome(outcome)
            self._on_saved(text, outcome.status != "spoilt")

    @contextlib.contextmanager
    def _gentle_interrupt(self) -> Iterator[None]:
        """The first Ctrl-C ends the run between frames; a second ends it at once."""
        usual: dict[int, Any] = {signal.SIGINT: signal.default_int_handler}
        if self._device.info.name != "simulated":  # a closed terminal, or the system's request
            names = ("SIGTERM", "SIGHUP", "SIGBREAK")
            usual |= {getattr(signal, n): signal.SIG_DFL for n in names if hasattr(signal, n)}
        on_main = threading.current_thread() is threading.main_thread()
        taken = [n for n, handler in usual.items() if on_main and signal.getsignal(n) is handler]

        def interrupt(number: int, _: object) -> None:
            self._interrupted = signal.Signals(number).name
            if number == signal.SIGINT:  # a closing terminal sends its signal more than once
                signal.signal(number, usual[number])

        for number in taken:
            signal.signal(number, interrupt)
        try:
            yield
        finally:
            for number in taken:
                signal.signal(number, usual[number])
