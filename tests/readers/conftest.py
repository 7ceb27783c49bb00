import pytest

from readers.files import read_file
from readers.reading import Refusal
from schemas.settings.model import ReadingSettings
from tests.support import csv_text


@pytest.fixture
def read(tmp_path):
    """Write a made-up file and read its one table."""

    def read(name, content, **settings):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else csv_text(content).encode())
        (reading,) = read_file(path, ReadingSettings(**settings))
        return reading

    return read


@pytest.fixture
def refusal(read):
    def refusal(name, content, **settings):
        with pytest.raises(Refusal) as refused:
            read(name, content, **settings)
        assert name in str(refused.value)
        return str(refused.value)

    return refusal
