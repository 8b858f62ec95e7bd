"""The fake has the port's traps, or the driver's tests would prove nothing."""

import pytest

from sirenctl import resources
from sirenctl.building import generated
from support.run import micropython
from support.sound import DEVICE_SCRIPTS


@pytest.mark.parametrize(("board", "heard"), [("esp32", [2, 1, 4, 3]), ("esp32-s3", [1, 2, 3, 4])])
def test_i2s_blocks_until_polled_then_takes_what_fits(tmp_path, board, heard):
    generated.write_modules(tmp_path, board)
    answer = micropython(DEVICE_SCRIPTS / "port.py", path=[tmp_path, resources.SIMULATOR])
    assert answer["blocking_bytes"] == 8192
    assert answer["blocked_us"] == pytest.approx((4096 - 768) / 0.048, abs=6000)
    assert answer["polled_bytes"] == [3 * 512, 0]  # All but the buffer that is playing.
    assert answer["polled_us"] == 0
    assert answer["underruns"] == 1
    assert answer["heard"] == heard
