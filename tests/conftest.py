import pytest
from hypothesis import HealthCheck, settings

from support.shuttle import write_shuttle
from support.solving import tune
from timvs.algorithms.search.general.tuning import TUNING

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


@pytest.fixture
def brief_search(monkeypatch):
    """Rounds of the fewest steps, for a search in this process whose quality is not at issue."""
    tune(monkeypatch, TUNING, trip_steps_per_round=0)
