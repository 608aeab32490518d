import os
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from orthohull._compiled import running

# The suite runs once compiled, and its core once more with "never". See the Makefile.
os.environ.setdefault("ORTHOHULL_COMPILE", "always")
os.environ.setdefault("ORTHOHULL_QUIET", "1")
# Before any test imports Matplotlib, which on Windows and macOS would open windows.
os.environ["MPLBACKEND"] = "agg"
MOST_PLAIN_SECONDS = float(os.environ.get("PLAIN_SECONDS", 0.3))
TOO_LARGE = Counter()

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


@pytest.fixture
def symlink():
    """Makes a link, or skips the test. Windows lets few users make one, and Wine pretends to."""

    def make(name, target):
        with suppress(OSError):
            name.symlink_to(target, target_is_directory=(name.parent / target).is_dir())
        if os.name == "nt" and not name.is_symlink():
            pytest.skip("this user cannot make symbolic links")
        assert name.is_symlink()

    return make


@pytest.fixture(autouse=running.mode() == "never")
def skip_what_needs_machine_code(monkeypatch, request):
    """A test stops before its kernels use up their time. After three, so does its kind."""
    kind, run, spent = request.function, running.Kernel._run_plain, [0.0]
    if TOO_LARGE[kind] >= 3:
        pytest.skip("too large to run plain")

    def run_within_budget(kernel, arguments):
        if spent[0] + 1e-6 * kernel._plain_us(*arguments) > MOST_PLAIN_SECONDS:
            TOO_LARGE[kind] += 1
            pytest.skip("too large to run plain")
        start = time.thread_time()
        result = run(kernel, arguments)
        spent[0] += time.thread_time() - start
        return result

    monkeypatch.setattr(running.Kernel, "_run_plain", run_within_budget)


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time of packing, and all workers must give a test the same name."""
    return argname if isinstance(val, bytes) else None
