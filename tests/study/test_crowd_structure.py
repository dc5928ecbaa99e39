import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.support.trajectories import as_tracks
from vrlab.report.crowds import crowd_sections
from vrlab.report.page import Page, write_page
from vrlab.study.crowds.density import compute_density
from vrlab.study.crowds.recordings import make_recording
from vrlab.study.crowds.structure import describe_crowds

RATE = 5
TIME = np.arange(10 * RATE) / RATE


def recording(places, headings, name="walk", group="all", speed=0.2):
    """Simulated people who walk straight on from their places."""
    paths = {
        str(k): place + np.outer(TIME * speed, (np.sin(heading), np.cos(heading)))
        for k, (place, heading) in enumerate(zip(places, np.radians(headings), strict=True))
    }
    return make_recording(as_tracks(paths, TIME, RATE), name=name, group=group)


def grid(spacing, side=4):
    return spacing * np.mgrid[:side, :side].reshape(2, -1).T.astype(float)


def test_density_is_people_over_the_concave_hull():
    assert compute_density(grid(0.5)) == pytest.approx(16 / 1.5**2)
    corner = np.array([xy for xy in grid(1, 8) if min(xy) <= 1])  # an L of area 13; convex: 31
    assert len(corner) / 24 < compute_density(corner) <= len(corner) / 13
    assert np.isnan(compute_density(np.column_stack((np.arange(5.0), np.zeros(5)))))


def test_heading_differences_agree_with_a_count_of_every_pair():
    rng = np.random.default_rng(3)
    headings = rng.normal(170, 30, 20)
    crowd = recording(rng.uniform(0, 6, (20, 2)), headings)
    pairs = pd.DataFrame(
        (t, a, np.linalg.norm(one.xy[t] - other.xy[t]), abs(headings[a] - headings[b]))
        for a, one in enumerate(crowd.motions)
        for b, other in enumerate(crowd.motions)
        for t in range(len(TIME))
        if a != b
    ).set_axis(["time", "a", "distance", "difference"], axis=1)
    pairs["rank"] = pairs.groupby(["time", "a"])["distance"].rank()
    pairs["bin"] = pairs["distance"] // 0.25
    aligned = pairs.query("difference <= 50")
    tables = describe_crowds([crowd]).tables
    for name, by, kept in (("distance", "bin", "distance < 4.5"), ("rank", "rank", "rank <= 15")):
        expected = aligned.query(kept).groupby(by)["difference"].mean().to_numpy()
        assert tables[f"heading_by_{name}"]["heading_difference"].to_numpy() == pytest.approx(
            expected
        )


def test_maps_face_the_way_the_central_walker_goes():
    # All walk along +x, so -y is to their right.
    crowd = recording(np.array([[0, 0], [2, 0], [-1, -1.4], [-1, 0.8]]), [90] * 4)
    tables = describe_crowds([crowd]).tables
    cells = tables["neighbour_map"]
    assert set(zip(cells["right"], cells["ahead"], strict=True)) == {(0, 2), (1.4, -1), (-0.8, -1)}
    assert cells["occupancy"].sum() * 0.2**2 == pytest.approx(1)
    assert cells["seconds"].tolist() == [10] * 3
    floor = tables["floor_map"]
    assert (floor["density"] * floor["cell"] ** 2).sum() == pytest.approx(4)


@pytest.fixture(scope="module")
def two_groups():
    rng = np.random.default_rng(0)
    return [
        recording(grid(gap + k / 20), rng.normal(0, spread, 16), f"{group} {k}", group)
        for group, gap, spread in (("<dense>", 0.8, 3), ("sparse", 1.4, 12))
        for k in range(3)
    ]


def test_groups_are_compared_file_by_file_and_reported(two_groups, tmp_path):
    tables = describe_crowds(two_groups).tables
    tests = tables["crowd_groups"].set_index(["measure", "effect"])
    densities = tables["crowd_files"]["density"]
    assert tests.loc[("density", "group"), "p"] == pytest.approx(
        stats.ttest_ind(densities[:3], densities[3:]).pvalue
    )
    assert tests.loc[("heading difference by rank", "group"), "p"] < 0.01
    page = write_page(Page("Crowds", crowd_sections(tables)), tmp_path / "report.html")
    assert "&lt;dense&gt;" in page.read_text(encoding="utf-8")
    assert len(list((tmp_path / "figures").glob("*.svg"))) == 5


def test_one_file_a_group_gets_a_reason_and_no_number(two_groups):
    tests = describe_crowds(two_groups[2:4]).tables["crowd_groups"]
    assert tests["p"].isna().all()
    assert tests["note"].str.contains("at least 2 files").all()
