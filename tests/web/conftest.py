import pytest

from tests.web.support import Served


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("work")) as server:
        yield server
