from typing import Annotated, Literal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import BaseModel, Field
from ruamel.yaml import YAML

from vrlab.core.errors import InputError
from vrlab.core.yaml_files import format_yaml, load_yaml, read_yaml
from vrlab.core.yaml_quantities import quantity


class Wall(BaseModel, extra="forbid"):
    length: Annotated[float, quantity("m", low=0, high=50)]
    paint: Literal["white", "green"] = "white"


class Hall(BaseModel, extra="forbid"):
    version: int = 1
    name: str = ""
    walls: list[Wall] = []
    marks: list[float] = []


class Door(BaseModel, extra="forbid"):
    width: Annotated[float, quantity("m", low=-9, high=9)] = Field(gt=0, le=3)


def load(folder, content):
    path = folder / "hall.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_yaml(path, Hall, version=1)


TEXT = (
    "name: Zoë's hall\nwalls:\n  - length: 1.5 m\n  - {length: 2, paint: green}\nmarks: [-1,2,3]\n"
)


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.replace("\n", "\r\n").encode("cp1252"),
        TEXT.replace("\n", "\r"),
        TEXT.replace("  ", "\u00a0\u00a0").replace("-1", "−1"),
        "\n\n---\n" + TEXT.rstrip(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, content):
    assert load(tmp_path, content) == Hall(
        name="Zoë's hall", walls=[Wall(length=1.5), Wall(length=2, paint="green")], marks=[-1, 2, 3]
    )


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("walls:\n  - length: 1\n  - lenght: 2", 3, 'Did you mean "length"?'),
        ("walls:\n  - length: 1\n    paint: gren", 3, 'Did you mean "green"?'),
        ("name: a\nwalls:\n  - paint: green", 3, '"length" is missing'),
        ("name: a\n\nname: b", 3, "twice, here and on line 1"),
        ("walls:\n  - length: 1,5", 2, "Did you mean 1.5?"),
        ("name: a\nwalls: [{length: 1,5}]", 2, "Did you mean 1.5?"),
        ("name: a\nmarks: [1,5, 3]", 2, "Did you mean 1.5?"),
        ("marks: [1,5; 2,5]", 1, "Did you mean 1.5?"),
        ("walls:\n  - length: 150 cm", 2, "Did you mean 1.5 m?"),
        ("walls:\n  - length: 150", 2, "Did you mean 1.5, if that was in cm?"),
        ("walls:\n  - length: true", 2, "one number"),
        ("walls:\n\t- length: 1", 2, "tab"),
        ("marks: [1, 2\nname: a", 1, "not closed"),
        ('name: "C:\\Users\\lab"', 1, "backslash"),
        ("name: !!python/object/apply:os.getcwd []", 1, "tags"),
        ("walls: &a [*a]", 1, "no finished"),
        ("name: a\n---\nname: b", 2, "second document"),
        ("name: a\x07", 1, "control character"),
        ("colour: 1\nversion: 2", 2, "Upgrade vrlab"),
        ("marks: " + "[" * 5000, 1, "nested"),
        ("```yaml\nname: a\n```", 1, "Remove such lines"),
        ("just some words", 1, "key: value"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, text, line, words):
    with pytest.raises(InputError) as refusal:
        load(tmp_path, text)
    assert str(refusal.value).startswith(f"{tmp_path / 'hall.yaml'}, line {line}: ")
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("word", "encoding"), [("Идите", "cp1251"), ("歩いてください", "cp932"), ("请走", "gbk")]
)
def test_another_code_page_is_refused_unless_only_comments_use_it(tmp_path, word, encoding):
    assert load(tmp_path, f"# {word}\nname: a".encode(encoding)).name == "a"
    with pytest.raises(InputError, match=r"line 2: .*UTF-8"):
        load(tmp_path, f"version: 1\nname: {word}".encode(encoding))


def test_several_faults_are_told_at_once(tmp_path):
    with pytest.raises(InputError, match=r"(?s)line 1: .*nmae.*line 3: .*comma"):
        load(tmp_path, "nmae: a\nwalls:\n  - length: 1,5")


def test_an_alias_bomb_is_refused_before_it_is_written_out(tmp_path):
    lines = ["a0: &a0 [x, x, x, x, x, x, x, x, x, x]"]
    lines += [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 10)}]" for n in range(1, 12)]
    with pytest.raises(InputError, match=r"line 4: .*aliases"):
        load(tmp_path, "\n".join(lines))


def test_merged_keys_give_way_to_a_mappings_own(tmp_path):
    hall = load(tmp_path, "walls:\n  - &w {length: 1, paint: green}\n  - {<<: *w, length: 2}")
    assert hall.walls[1] == Wall(length=2, paint="green")


WORDS = st.text("abcNO 01.:#-é", max_size=8)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(-(10**9), 10**9) | st.floats(-1e20, 1e20) | WORDS,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(WORDS, inner, max_size=4),
    max_leaves=12,
)


@given(st.dictionaries(WORDS, VALUES, min_size=1, max_size=4))
def test_what_is_written_reads_back_as_ruamel_reads_it(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "round-trip.yaml"
    path.write_text(format_yaml(data), encoding="utf-8")
    assert read_yaml(path).data == YAML(typ="safe", pure=True).load(path) == data


@pytest.mark.parametrize(("width", "limit"), [("0", "0"), ("-1 m", "0"), ("4", "at most 3")])
def test_a_quantity_keeps_the_limits_of_its_field(tmp_path, width, limit):
    (tmp_path / "door.yaml").write_text(f"width: {width}", encoding="utf-8")
    with pytest.raises(InputError, match=f"out of range. It must be .*{limit}"):
        load_yaml(tmp_path / "door.yaml", Door)


def test_a_file_of_another_kind_is_called_so(tmp_path):
    with pytest.raises(InputError, match="another kind of file"):
        load(tmp_path, "version: 1\ntitle: a\nfactors: {}\ncrowd: {}\npractice: 2\n")
