import os

import pytest
from hypothesis import HealthCheck, settings

from tests.firmware.micropython import MicroPython

_COMMON = {"deadline": None, "suppress_health_check": list(HealthCheck), "database": None}
settings.register_profile("quick", derandomize=True, max_examples=100, **_COMMON)
settings.register_profile("thorough", max_examples=3000, **_COMMON)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(scope="session")
def micropython(tmp_path_factory):
    return MicroPython(tmp_path_factory.mktemp("micropython"))
