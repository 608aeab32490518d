"""A Numba that has changed or is broken costs time and one note, and no answer."""

import os
import subprocess
import sys

import pytest

# Between them, these calls reach helpers, records, hints to the machine and its instructions.
JOB = """
import numpy as np, orthohull as oh
from orthohull._compiled import bitset
from orthohull._compiled.marking import kernel
from orthohull._points.kernels.arranging import first_unusable

@kernel(plain_us=lambda word: 1)
def zeros(word):
    return bitset.leading_zeros(word), bitset.trailing_zeros(word)

labels = oh.cluster([(0, 0), (9, 9), (1, 0), (2, 0)], gap=1)
print(labels.tolist(), zeros(0b101000), first_unusable.compiled is not None)
"""
ANSWER = "[0, 1, 0, 0] (58, 3)"
CHANGES = {
    "a name is gone": "import numba.core.codegen as c; del c.JITCodeLibrary",
    "a method is renamed": (
        "from numba.core.compiler import CompileResult as C; C.pack = C._reduce; del C._reduce"
    ),
    "an overridden method is gone": (
        "from numba.core.caching import NullCache, _Cache\n"
        "del NullCache.save_overload, _Cache.save_overload\n"
        "NullCache.__init__ = lambda self: vars(self).update(save_overload=lambda *_: None)"
    ),
}
BREAKS = {
    "it fails on use": "import numba.core.caching as c; del c.NullCache",
    "it is absent": "import sys; sys.modules['numba'] = None",
    "it refuses this NumPy": "import numpy; numpy.__version__ = '9.0.0'",
}


def run(script, folder):
    settings = {"ORTHOHULL_COMPILE": "always", "NUMBA_CACHE_DIR": str(folder)}
    return subprocess.run(
        [sys.executable, "-c", script], env=os.environ | settings, capture_output=True, text=True
    )


@pytest.mark.parametrize("change", CHANGES)
def test_without_a_private_name_the_public_njit_takes_over(tmp_path, change):
    done = run(CHANGES[change] + JOB, tmp_path)
    assert done.stdout == f"{ANSWER} True\n", done.stderr
    (note,) = done.stderr.splitlines()
    assert "compiled anew in each process" in note


@pytest.mark.parametrize("cause", BREAKS)
def test_without_numba_plain_python_takes_over(tmp_path, cause):
    done = run(BREAKS[cause] + JOB, tmp_path)
    assert done.stdout == f"{ANSWER} False\n", done.stderr
    (note,) = done.stderr.splitlines()
    assert "all runs as plain Python" in note


def test_precompile_does_not_claim_success_without_numba(tmp_path):
    done = run(BREAKS["it is absent"] + "\nimport orthohull; orthohull.precompile()", tmp_path)
    assert "InputError: nothing can be compiled ahead" in done.stderr
