import re
from xml.etree import ElementTree

import pandas as pd
import pytest

from vrlab.report.page import (
    Bullets,
    Facts,
    Figure,
    Folded,
    Page,
    Row,
    Section,
    Table,
    Text,
    format_number,
    write_page,
)

HOSTILE = "<script>alert(1)</script> $x^$"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    def draw(figure):
        figure.subplots().set_title(HOSTILE)

    rows = pd.DataFrame({"who": [HOSTILE, "=1+1", "007"], "value": [1.23456, -2.0, None]})
    blocks = [
        Text(HOSTILE),
        Bullets([HOSTILE]),
        Facts({HOSTILE: HOSTILE}),
        Folded(HOSTILE, [Row([Figure("../up", HOSTILE, draw)])]),
        Table("../rows", HOSTILE, rows, most_rows=2),
    ]
    path = tmp_path_factory.mktemp("page") / "out" / "report.html"
    return write_page(Page(HOSTILE, [Section(HOSTILE, blocks)], banner=HOSTILE), path)


def test_users_text_stays_text_in_html_and_figures(written):
    assert "<script" not in written.read_text(encoding="utf-8")
    svg = ElementTree.parse(written.parent / "figures" / "up.svg")
    assert HOSTILE in [element.text for element in svg.iter()]


def test_users_text_stays_text_in_tables(written):
    table = pd.read_csv(written.parent / "rows.csv", dtype={"who": str})
    assert table["who"].tolist() == [HOSTILE, "'=1+1", "007"]
    assert table["value"].tolist()[:2] == [1.23456, -2.0]


def test_the_page_loads_nothing_and_its_links_lead_to_files(written):
    html = written.read_text(encoding="utf-8")
    assert {source[:5] for source in re.findall(r'src="([^"]*)"', html)} == {"data:"}
    links = re.findall(r'href="([^"#]+)"', html)
    assert len(links) == 2
    assert all((written.parent / link).is_file() for link in links)
    assert "The file has 1 more.\n" in html


@pytest.mark.parametrize(
    ("value", "text"),
    [(1234.5, "1234"), (9.554, "9.55"), (-0.06012, "-0.0601"), (0, "0"), (3e-9, "3.0e-09")],
)
def test_numbers_have_three_figures(value, text):
    assert format_number(value) == text


def test_a_second_page_removes_the_first_ones_figures_and_no_others(tmp_path):
    def write(*names):
        figures = [Figure(name, name, lambda figure: None) for name in names]
        write_page(Page("page", [Section("figures", figures)]), tmp_path / "report.html")

    write("kept", "stale")
    (tmp_path / "figures" / "mine.svg").write_bytes(b"<svg/>")
    write("kept")
    assert sorted(path.stem for path in (tmp_path / "figures").iterdir()) == ["kept", "mine"]
