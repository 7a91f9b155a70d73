import pytest

from tests.promises.releases import read_json, releases


@pytest.fixture(scope="session", params=releases(), ids=lambda folder: folder.name)
def release(request):
    """The folder of each release so far."""
    return request.param


@pytest.fixture(scope="session")
def record(release):
    """What that release answered about its database, and the secrets that open it."""
    return read_json(release / "record.json.gz")
