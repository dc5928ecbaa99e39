import importlib.util
import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

from tests.support.needs import missing
from tests.support.studies import SMALL_PROTOCOL, edit_head, write_protocol
from tests.support.trajectories import TIME, assert_known_walks, rows, walk
from vrlab.protocol.loading import load_protocol
from vrlab.recording.reading import find_sessions, read_session
from vrlab.tracks.reading import read_tracks
from vrlab.workflows.run import run_simulated


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("logs")
    for participant in ("Zoë 2", "Zoe-2"):  # BIDS would spell them alike
        run_simulated(
            load_protocol("dachner2022-exp1"), participant=participant, out=folder, trials=3
        )
    return folder


@pytest.fixture(scope="module")
def session(logs):
    return next(s for s in map(read_session, find_sessions([logs])) if s.participant == "Zoë 2")


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "pair.txt"
    walkers = [rows(id, TIME, walk(name) * 100) for id, name in (("in cm", "ann"), ("b", "bo"))]
    path.write_text("id,time,x/cm,y/cm,z/cm\n" + "".join(walkers))
    return path


def exported(vrlab, tmp_path, format, *paths):
    result = vrlab("export", *paths, "--format", format, "--out", tmp_path / "out")
    assert result.code == 0, result.err
    return tmp_path / "out"


def validation_errors(dataset):
    """From the official validator, which gets no leave to use the network."""
    package = importlib.util.find_spec("bids_validator_deno")
    if package is None:
        missing("bids-validator-deno is not installed")
    from deno import find_deno_bin

    script = Path(package.origin).with_name("bids-validator.js")
    deno = [find_deno_bin(), "run", "--allow-read", "--allow-env", "--allow-sys"]
    result = subprocess.run(
        [*deno, script, dataset, "--format", "json"],
        capture_output=True,
        env=os.environ | {"DENO_NO_UPDATE_CHECK": "1", "DENO_DIR": str(dataset.parent / "deno")},
    )
    issues = json.loads(result.stdout)["issues"]["issues"]
    return [
        (issue["code"], issue.get("location")) for issue in issues if issue["severity"] == "error"
    ]


def test_bids_passes_the_official_validator_and_holds_the_recording(
    vrlab, tmp_path, logs, session, file
):
    out = exported(vrlab, tmp_path, "bids", logs, file)
    subjects = pd.read_csv(out / "participants.tsv", sep="\t", index_col="original_id")
    assert subjects["source"].to_dict() == {
        "Zoe-2": "simulated",
        "Zoë 2": "simulated",
        "pair": "imported",
    }
    subject, attempt = subjects.loc["Zoë 2", "participant_id"], session.attempts[2]

    def table(system):
        stem = f"{subject}/motion/{subject}_task-dachner2022exp1_tracksys-{system}_run-003"
        names = pd.read_csv(out / f"{stem}_channels.tsv", sep="\t")["name"]
        return pd.read_csv(out / f"{stem}_motion.tsv", sep="\t", names=names)

    head = attempt.head()
    recorded = np.column_stack(
        (head.position, head.orientation, head.time - head.time[0], head.time)
    )
    np.testing.assert_allclose(table("head"), recorded, atol=1e-6)
    crowd = attempt.placement.to_lab(attempt.stimulus().position)
    np.testing.assert_allclose(
        table("crowd").iloc[:, :-2], crowd.reshape(len(crowd), -1), atol=1e-5
    )
    scans = pd.read_csv(out / subject / f"{subject}_scans.tsv", sep="\t")
    assert scans.iloc[-1][list(attempt.facts.factors)].to_dict() == attempt.facts.factors

    # One subject with a fault shows that the validator looks, and that it finds nothing else.
    spoilt = next(out.glob("sub-pair/motion/*_motion.json"))
    shutil.copy(spoilt, spoilt.with_name("sub-pair_misnamed.json"))
    assert {place for _, place in validation_errors(out)} == {
        "/sub-pair/motion/sub-pair_misnamed.json"
    }


def test_pedpy_loads_a_trial(vrlab, tmp_path, session):
    import pedpy

    out = exported(vrlab, tmp_path, "pedpy", session.folder)
    index = pd.read_csv(out / "pedpy-index.csv")
    assert index[["participant", "trial", "source"]].to_numpy().tolist() == [
        ["Zoë 2", trial, "simulated"] for trial in (1, 2, 3)
    ]
    loaded = pedpy.load_trajectory(trajectory_file=out / index["file"][2])
    attempt = session.attempts[2]
    assert (loaded.frame_rate, loaded.data["id"].max()) == (90, 1 + len(attempt.scenery.bodies))
    head = loaded.data.query("id == 1")[["x", "y"]]
    np.testing.assert_allclose(head, attempt.head().position[:, :2], atol=1e-5)
    assert read_tracks(out / index["file"][2]).source == "simulated"


def test_pedpy_gives_no_neighbour_the_number_of_an_untracked_participant(vrlab, tmp_path, session):
    copy = shutil.copytree(session.folder, tmp_path / "copy")
    edit_head(read_session(copy).attempts[1], lambda table: table.update({"tracked": 0 * table.x}))
    (path,) = exported(vrlab, tmp_path, "pedpy", copy).glob("*trial-002*")
    assert np.loadtxt(path)[:, 0].min() == 2


def test_a_factor_named_like_a_column_of_the_index_is_kept(vrlab, tmp_path):
    protocol = write_protocol(tmp_path, SMALL_PROTOCOL.replace("perturbed", "file"))
    run_simulated(load_protocol(protocol), participant="S1", out=tmp_path / "logs", trials=1)
    out = exported(vrlab, tmp_path, "pedpy", tmp_path / "logs")
    (row,) = pd.read_csv(out / "pedpy-index.csv").itertuples()
    assert ((out / row.file).is_file(), row.factor_file in (0, 2, 4)) == (True, True)


def test_pedpy_keeps_a_real_files_ids_and_frames(vrlab, tmp_path, reference_data):
    import pedpy

    path = reference_data / "juelich" / "uo-100-180-180.txt"
    out = exported(vrlab, tmp_path, "pedpy", path, "--rate", 16, "--unit", "cm")
    loaded = pedpy.load_trajectory(trajectory_file=out / path.name).data[["id", "frame", "x", "y"]]
    np.testing.assert_allclose(loaded, np.loadtxt(path)[:, :4] / (1, 1, 100, 100), atol=1e-6)


@pytest.mark.parametrize(
    ("format", "index"),
    [("pedpy", "pedpy-index.csv"), ("mat", "mat-index.csv"), ("bids", "participants.tsv")],
)
def test_files_of_one_name_are_told_apart_by_folder(vrlab, tmp_path, file, format, index):
    for group in ("dense", "sparse"):
        (tmp_path / "in" / group).mkdir(parents=True)
        shutil.copy(file, tmp_path / "in" / group)
    listed = (exported(vrlab, tmp_path, format, tmp_path / "in") / index).read_text("utf-8")
    assert ("dense/pair" in listed, "sparse/pair" in listed) == (True, True)


def test_a_long_protocol_name_leaves_room_for_the_id(vrlab, tmp_path):
    protocol = write_protocol(tmp_path, name="following-a-crowd-in-the-dark-second-experiment")
    run_simulated(load_protocol(protocol), participant="S17", out=tmp_path / "logs", trials=1)
    (path,) = exported(vrlab, tmp_path, "mat", tmp_path / "logs").glob("*.mat")
    assert path.stem.endswith("_S17")


def test_mat_holds_trials_as_a_struct_array(vrlab, tmp_path, session):
    (path,) = exported(vrlab, tmp_path, "mat", session.folder).glob("*.mat")
    variables, attempt = loadmat(path, simplify_cells=True), session.attempts[2]
    assert (variables["participant"], variables["source"]) == ("Zoë 2", "simulated")
    trial = variables["trials"][2]
    assert trial["factors"] == attempt.facts.factors
    assert trial["walkers"][0]["x"] == pytest.approx(attempt.head().position[:, 0])
    assert trial["walkers"][1]["width"] == attempt.scenery.bodies[0].width
    assert [event["name"] for event in trial["events"]] == [e.name for e in attempt.events()]


@pytest.mark.parametrize(
    ("format", "name", "ids"), [("pedpy", "pair.txt", "12"), ("mat", "pair.mat", ("in cm", "b"))]
)
def test_exports_read_back(vrlab, tmp_path, file, format, name, ids):
    tracks = read_tracks(exported(vrlab, tmp_path, format, file) / name)
    assert_known_walks(tracks, dict(zip(ids, ("ann", "bo"), strict=True)))
    assert tracks.notes == ()


def test_unfinished_attempts_are_left_out_aloud_or_marked(vrlab, tmp_path, session):
    copy = shutil.copytree(session.folder, tmp_path / "copy")
    (result,) = copy.glob("trial-002-*/result.json")
    result.write_text(json.dumps(json.loads(result.read_text()) | {"status": "spoilt"}))
    told = vrlab("export", copy, "--format", "pedpy", "--out", tmp_path / "finished")
    assert "left out 1 attempt" in told.err
    assert "2 trials" in told.out
    out = exported(vrlab, tmp_path, "bids", copy, "--spoilt")
    assert len(list(out.glob("*/motion/*_acq-spoilt1_run-002_motion.tsv"))) == 2


def test_nothing_is_overwritten_or_left_behind(vrlab, tmp_path, file):
    before = file.read_bytes()
    result = vrlab("export", file, "--format", "pedpy", "--out", tmp_path)
    assert (result.code, file.read_bytes(), list(tmp_path.iterdir())) == (2, before, [file])
    assert "not overwritten" in result.err


def test_an_unknown_format_gets_a_suggestion(vrlab, tmp_path, file):
    result = vrlab("export", file, "--format", "matlab", "--out", tmp_path / "out")
    assert (result.code, 'Did you mean "mat"' in result.err) == (2, True)
