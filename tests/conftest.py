import pytest
from hypothesis import HealthCheck, settings

from support.shuttle import write_shuttle

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def shuttle(tmp_path):
    return write_shuttle(tmp_path / "shuttle")
