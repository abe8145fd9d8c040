import pytest

from georisk.inputs.layer import open_layer
from georisk.inputs.source import Source


@pytest.fixture
def table(tmp_path):
    def opened(content, name="t.csv", role="survey", geometry="optional", **keys):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return open_layer(Source(path=path, **keys), role=role, geometry=geometry)

    return opened
