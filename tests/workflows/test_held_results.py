from pathlib import Path


def test_a_table_that_is_open_elsewhere_leaves_the_folder_as_it_was(vrlab, tmp_path, monkeypatch):
    predict = ("predict", "starter", "--layouts", 1, "--out", tmp_path, "--models")
    assert vrlab(*predict, "metric").code == 0
    before = {path: path.read_bytes() for path in tmp_path.glob("*.csv")}
    usual = Path.open

    def held_by_a_spreadsheet(path, mode="r", *more, **options):
        if path.name == "errors.csv" and "r" not in mode:
            raise PermissionError(13, "Permission denied", str(path))
        return usual(path, mode, *more, **options)

    monkeypatch.setattr(Path, "open", held_by_a_spreadsheet)
    outcome = vrlab(*predict, "visual")
    assert outcome.code == 2 and "errors.csv" in outcome.err
    assert {path: path.read_bytes() for path in before} == before
