"""The names in a session's folder, and the version of its format (docs/recordings.md)."""

FORMAT = "vrlab-session"
VERSION = 1

SESSION = "session.json"
PROTOCOL = "protocol.yaml"
COMPANIONS = "companions"
RUNS = "runs"
LOCK = ".lock"
RESERVE = ".reserve"

ATTEMPT = "attempt.json"
HEAD = "head.csv"
FRAMES = "frames.csv"
EVENTS = "events.csv"
STIMULUS = "stimulus.bin"
SHOWN = "shown.bin"
RESULT = "result.json"
WITHDRAWN = "withdrawn.json"

HEAD_COLUMNS = ("time", "x", "y", "z", "qx", "qy", "qz", "qw", "tracked")
FRAME_COLUMNS = ("time", "started", "period", "x", "y", "z", "qx", "qy", "qz", "qw", "displayed")
EVENT_COLUMNS = ("time", "event", "detail")
RUN_EVENT_COLUMNS = ("time", "trial", "event", "detail")

STIMULUS_RATE = 30.0


def attempt_name(trial: int, attempt: int) -> str:
    return f"trial-{trial:03d}-attempt-{attempt}"


def run_name(run: int) -> str:
    return f"run-{run:03d}"
