"""The analysis of whatever the paths turn out to hold."""

from collections.abc import Sequence
from pathlib import Path

from vrlab.study.request import Request, names_sessions
from vrlab.study.results import Analysis
from vrlab.study.sessions import analyze_sessions
from vrlab.study.trajectories import analyze_trajectories


def analyze_paths(paths: Sequence[Path], request: Request) -> Analysis:
    analyze = analyze_sessions if names_sessions(paths, request) else analyze_trajectories
    return analyze(paths, request)
