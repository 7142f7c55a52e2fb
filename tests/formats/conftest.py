import pytest


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes, by default under a name that tells nothing."""

    def save(content, name="run"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save
