import os
import signal

import pytest

# Tests run side by side, so a library's own threads would only spin. Before NumPy is imported.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A shell's background job ignores Ctrl-C, and so would the programs that tests send it to.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption("--full", action="store_true", help="Run the long form of the proofs.")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers(config):
    """One more than there are cores, since some tests mostly wait for a siren in real time."""
    return min((os.cpu_count() or 1) + 1, 12)


def pytest_collection_modifyitems(items):
    """Those that wait for minutes go first, or the run would end with idle cores."""
    items.sort(key=lambda item: item.path.name not in ("test_visit.py", "test_console_live.py"))


@pytest.fixture(scope="session")
def full(request):
    return request.config.getoption("--full")


@pytest.fixture
def mosquitto():
    from support import brokers

    if not brokers.MOSQUITTO:
        pytest.skip("Mosquitto is not installed")
    return brokers.mosquitto
