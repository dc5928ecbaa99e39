"""On Windows, a file that another program has open can be neither renamed nor written."""

from pathlib import Path

import pytest

from vrlab.recording.files import sync_file, write_whole


def hold(monkeypatch, method, times):
    real, refusals = getattr(Path, method), [PermissionError(13, "in use")] * times

    def held(*arguments):
        if refusals:
            raise refusals.pop()
        return real(*arguments)

    monkeypatch.setattr(Path, method, held)
    return refusals


def test_a_file_held_for_a_moment_is_waited_for(tmp_path, monkeypatch):
    path = tmp_path / "attempt.json"
    hold(monkeypatch, "replace", 5)
    write_whole(path, b"{}")
    refusals = hold(monkeypatch, "open", 5)
    sync_file(path)
    monkeypatch.undo()
    assert not refusals and path.read_bytes() == b"{}"


def test_a_file_held_for_good_is_an_error(tmp_path, monkeypatch):
    hold(monkeypatch, "open", 1000)
    monkeypatch.setattr("time.sleep", lambda seconds: None)
    with pytest.raises(PermissionError):
        sync_file(tmp_path / "attempt.json")
