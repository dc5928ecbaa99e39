"""The whole path with no headset: simulated participants walk a study, and it is analysed."""

from collections.abc import Callable
from pathlib import Path

from vrlab.core.progress import progress
from vrlab.protocol.loading import load_protocol
from vrlab.recording.reading import read_session
from vrlab.report.labels import levels_text
from vrlab.report.page import Picture
from vrlab.study.analysis import analyze_paths
from vrlab.study.request import Request
from vrlab.workflows.pictures import attempt_shots, first_person_pictures
from vrlab.workflows.result_summaries import summarise
from vrlab.workflows.results import check_folder, write_result
from vrlab.workflows.run import run_simulated

_PROTOCOL = "dachner2022-exp2"
_MODEL = "visual"
_PARTICIPANTS = 5  # the fewest for which every statistic is given
_MOMENTS = ("The crowd waits", "One row starts to turn", "Three seconds later")


def run_demo(out: Path, *, say: Callable[[str], None]) -> Path:
    """The path of the report."""
    check_folder(out)
    protocol = load_protocol(_PROTOCOL)
    say(f"{_PARTICIPANTS} simulated participants walk {_PROTOCOL}, steered by the {_MODEL} model.")
    sessions = []
    with progress("Walking", total=_PARTICIPANTS) as advance:
        for number in range(1, _PARTICIPANTS + 1):
            run = run_simulated(
                protocol, participant=f"simulated-{number}", out=out / "logs", model=_MODEL
            )
            sessions.append(run.folder)
            advance(1)
    pictures = _pictures(sessions[0], say)
    say("Replaying each trial through the models.")
    analysis = analyze_paths(sessions, Request())
    report = write_result(analysis, out, pictures=pictures)
    say(f"\n{summarise(analysis)}\n\nRecordings: {sessions[0].parent}\nReport: {report}")
    return report


def _pictures(session: Path, say: Callable[[str], None]) -> list[Picture]:
    turning = [
        attempt
        for attempt in read_session(session).attempts
        if attempt.status == "finished" and not (attempt.facts.practice or attempt.facts.control)
    ]
    closest = min(turning, key=lambda attempt: float(attempt.facts.factors["distance"]))
    drawn = first_person_pictures(attempt_shots(closest), form="JPEG")
    if drawn.problem:
        say(f"The report will have no first-person pictures. {drawn.problem}")
    condition = levels_text(closest.facts.factors)
    return [
        Picture(image, f"{moment} ({condition}).")
        for image, moment in zip(drawn.images, _MOMENTS, strict=False)
    ]
