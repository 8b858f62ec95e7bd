import signal

import pytest

from support import brokers

# A shell's background job ignores Ctrl-C, and so would the programs that tests send it to.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption("--full", action="store_true", help="Run the long form of the proofs.")


@pytest.fixture(scope="session")
def full(request):
    return request.config.getoption("--full")


@pytest.fixture
def mosquitto():
    if not brokers.MOSQUITTO:
        pytest.skip("Mosquitto is not installed")
    return brokers.mosquitto
