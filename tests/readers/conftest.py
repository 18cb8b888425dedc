import pytest

from factorbreaks import read_panel


@pytest.fixture
def read(tmp_path):
    """Save text or bytes in a file, and read it."""

    def read_content(content, reader=read_panel, **options):
        path = tmp_path / "panel.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return reader(path, **options)

    return read_content
