import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from orthohull._compiled import running

# The suite runs once compiled, and its core once more with "never". See the Makefile.
os.environ.setdefault("ORTHOHULL_COMPILE", "always")
os.environ.setdefault("ORTHOHULL_QUIET", "1")
MOST_PLAIN_SECONDS = 3

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real files, which are not part of the project."""
    folder = os.environ.get("ORTHOHULL_DATA")
    if not folder:
        pytest.skip("set ORTHOHULL_DATA to the folder of real data files")
    return Path(folder)


@pytest.fixture(autouse=running.mode() == "never")
def skip_what_needs_machine_code(monkeypatch):
    run, spent = running.Kernel._run_plain, [0.0]

    def run_within_budget(kernel, arguments):
        seconds = 1e-6 * kernel._plain_us(*arguments)
        spent[0] += seconds * (seconds > 0.05)  # Many small calls are what plain runs are for.
        if spent[0] > MOST_PLAIN_SECONDS:
            pytest.skip("too large to run plain")
        return run(kernel, arguments)

    monkeypatch.setattr(running.Kernel, "_run_plain", run_within_budget)
