import pytest

from support import brokers
from support.broker_certificates import Certificates


@pytest.fixture(params=["amqtt", "mosquitto"])
def real_broker(request):
    return brokers.amqtt if request.param == "amqtt" else request.getfixturevalue("mosquitto")


@pytest.fixture
def certificates(tmp_path):
    return Certificates(tmp_path)
