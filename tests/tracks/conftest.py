import pytest

from vrlab.tracks.reading import ReadOptions, read_tracks


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a file whose name gives nothing away."""

    def run(content, **options):
        path = tmp_path / "recording"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_tracks(path, options=ReadOptions(**options))

    return run
