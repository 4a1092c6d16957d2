import pytest
from hypothesis import HealthCheck, settings

from planner.tasks import warm_up

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def compiled():
    """For tests that start other processes, which then find the solver in the cache."""
    warm_up()
