import pytest

from support.desk import Desk


@pytest.fixture
def desk(tmp_path):
    made = Desk(tmp_path / "fleet.db")
    yield made
    made.database.close()


@pytest.fixture(params=[False, True], ids=["current", "released"])
def is_released(request):
    return request.param
