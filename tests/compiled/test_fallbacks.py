"""A Numba that has changed or is broken costs time and one note, and no answer."""

import os
import subprocess
import sys

import pytest

# It reaches a helper, both hints to the machine, and both instructions.
JOB = """
import numpy as np
from orthohull._compiled import bitset
from orthohull._compiled.marking import kernel
from orthohull._compiled.memory import empty, prefetch

@kernel(plain_us=lambda word: 1)
def zeros(word):
    found = empty(2, np.int64)
    prefetch(found, 0)
    found[0], found[1] = bitset.leading_zeros(word), bitset.trailing_zeros(word)
    return found

print(zeros(0b101000).tolist(), zeros.compiled is not None)
"""
ANSWER = "[58, 3]"
REAL_JOB = "import orthohull as oh; print(oh.cluster([(0, 0), (9, 9), (1, 0)], gap=1).tolist())"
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


def test_our_own_kernels_compile_by_public_means(tmp_path):
    done = run(f"{CHANGES['a name is gone']}\n{REAL_JOB}", tmp_path)
    assert (done.stdout, len(done.stderr.splitlines())) == ("[0, 1, 0]\n", 1)


def test_precompile_does_not_claim_success_without_numba(tmp_path):
    done = run(BREAKS["it is absent"] + "\nimport orthohull; orthohull.precompile()", tmp_path)
    assert "InputError: nothing can be compiled ahead" in done.stderr
