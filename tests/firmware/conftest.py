import pytest

from plante_tools.device.boards import load_board
from tests.firmware.rig import BATTERY, Rig


@pytest.fixture
def make_rig(tmp_path):
    def make(settings=BATTERY, board="pico-ups", **options):
        return Rig(str(tmp_path), load_board(board), settings, **options)

    return make


@pytest.fixture
def rig(make_rig):
    rig = make_rig()
    yield rig
    assert not rig.device.last_error
