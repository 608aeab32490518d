"""Plain Python and machine code give the same digits."""

import importlib
import pkgutil

import numpy as np
import pytest
import shapely
from catalogue import DIRECTIONS, SMALL_SETS, UTM, band, disc, ell_grid
from reference import turned
from shape_reference import random_case

import orthohull as oh
from orthohull._compiled import compilers
from orthohull._compiled.running import Kernel

KERNELS = {
    value
    for module in pkgutil.walk_packages(oh.__path__, "orthohull.")
    if ".kernels." in module.name
    for value in vars(importlib.import_module(module.name)).values()
    if isinstance(value, Kernel)
}


@pytest.fixture
def in_both_modes(monkeypatch):
    def run(call):
        for mode in "never", "always":
            monkeypatch.setenv("ORTHOHULL_COMPILE", mode)
            for kernel in KERNELS:
                monkeypatch.setattr(kernel, "compiled", None)
            found = call()
            assert any(kernel.compiled for kernel in KERNELS) == (mode == "always")
            yield found

    return run


def everything(points, lines):
    """With `repr`, the numbers' types count too."""
    turning, keys = oh.sweep(points, lines), np.arange(len(points)) % 2
    hulls = [turning.hull(30), *map(turning.best, ("min-area", "max-area", "min-components"))]
    hulls.append(oh.best_hull(points, "min-steps", lines))
    chain = oh.arc_chain(points, 100)
    tables = [oh.hulls(points, keys, None, aim, lines) for aim in ("min-area", "min-steps")]
    tables += [oh.outlines(points, keys), oh.outlines(points, keys, directions="auto")]
    columns = [turning.profile, turning.events, oh.maxima(points).escapes, chain.arcs, *tables]
    return {
        "numbers": repr([(hull.angle, hull.area, hull.n_steps) for hull in hulls] + [chain.area]),
        "rows": [hull.vertices.tolist() + hull.contains(points + 0.1).tolist() for hull in hulls],
        "shapes": [shape.wkb for hull in hulls for shape in (hull.geometry, hull.connected)],
        "more shapes": [shapely.to_wkb(np.array(each.geometry)).tolist() for each in tables],
        "region": chain.geometry.wkb,
        "columns": [each.to_dataframe().to_csv(float_format="%.17g") for each in columns],
        "layers": [oh.layers(points, angle, lines).tolist() for angle in (30, None)],
        "separation": oh.separation(points, points[:9] + 0.1, lines).intervals.tolist(),
        "clusters": oh.cluster(points, 0.3).tolist(),
    }


@pytest.mark.parametrize("name", SMALL_SETS)
def test_the_catalogue(in_both_modes, name):
    lines = DIRECTIONS[list(SMALL_SETS).index(name) % len(DIRECTIONS)]
    plain, compiled = in_both_modes(lambda: everything(SMALL_SETS[name], lines))
    assert plain == compiled


@pytest.mark.parametrize("seed", range(8))
def test_random_sets(in_both_modes, seed):
    rng = np.random.default_rng(seed)
    points = [disc(300, seed) * 9, band(60, seed), rng.normal(size=(150, 2)), ell_grid(16, 12)]
    points = turned(points[seed % 4], rng.random() * 90) + UTM * (seed >= 4)
    plain, compiled = in_both_modes(lambda: everything(points, DIRECTIONS[seed % 3]))
    assert plain == compiled


@pytest.mark.parametrize("seed", range(4))
def test_lines_and_polygons(in_both_modes, seed):
    shape, angle, directions = random_case(seed)

    def results():
        table = oh.hulls([shape], angle=angle, directions=directions)
        hulls = oh.hull(shape, angle, directions), oh.best_hull(shape)
        return [(hull.angle, hull.area, hull.n_steps, hull.geometry.wkb) for hull in hulls] + [
            (table.area[0], table.n_steps[0], table.geometry[0].wkb)
        ]

    plain, compiled = in_both_modes(results)
    assert plain == compiled


def test_the_best_angles_of_a_table(in_both_modes):
    ell = shapely.box(0, 0, 3, 2) - shapely.box(1, 1, 3, 2)
    plain, compiled = in_both_modes(lambda: oh.hulls([ell], objective="min-area").angle.tolist())
    assert plain == compiled


def test_the_grid_sieve(in_both_modes):
    points = disc(70_000)
    plain, compiled = in_both_modes(lambda: oh.condense(points).tolist())
    assert plain == compiled


def test_a_frame_large_enough_to_prefetch(in_both_modes):
    turns = np.random.default_rng(0).random(4200) * 2 * np.pi
    points = np.column_stack([np.cos(turns), np.sin(turns)])
    plain, compiled = in_both_modes(lambda: oh.sweep(points).area([0, 10, 45]).tolist())
    assert plain == compiled


def test_precompile_reaches_every_kernel(monkeypatch, capsys):
    monkeypatch.setenv("ORTHOHULL_COMPILE", "auto")
    for kernel in KERNELS:
        monkeypatch.setattr(kernel, "compiled", None)
    oh.precompile()
    assert [kernel.__name__ for kernel in KERNELS if not kernel.compiled] == []
    assert compilers.can_cache()  # No kernel needed the fallback.
    first, *_, last = capsys.readouterr().err.splitlines()
    assert first.startswith("orthohull: [1/")
    assert "the machine code is in" in last


def test_after_precompile_no_call_compiles():
    """A writable array in place of a read-only one would be enough for that."""
    from numba.core import event

    oh.precompile(progress=False)
    dispatchers = [kernel.compiled for kernel in KERNELS if kernel.compiled]
    known = [len(each.signatures) for each in dispatchers]
    with event.install_recorder("numba:compile") as compiled:
        everything(disc(300), 3)
        oh.outline(disc(300)).geometry, oh.outline(disc(300), directions=(0, 35)).geometry
    assert compiled.buffer == []
    assert [len(each.signatures) for each in dispatchers] == known


@pytest.mark.parametrize("lines", DIRECTIONS[:3])
def test_the_sieve_keeps_the_same_points_on_arrays(in_both_modes, lines):
    """Enough for a grid, with ties, and with points beyond it."""
    points = np.round(disc(70_000, 1) * 300) + UTM
    points[::9999] += 1e4
    plain, compiled = in_both_modes(lambda: oh.condense([points], lines))
    assert np.array_equal(plain, compiled)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, 1e300])
@pytest.mark.parametrize("axis", [0, 1])
def test_the_sieve_finds_the_same_bad_point_on_arrays(in_both_modes, bad, axis):
    points = disc(70_000, 2)
    points[[54_321, 60_001], axis] = bad

    def refusal():
        with pytest.raises(oh.InputError, match="row 54321:") as caught:
            oh.hull(points)
        return str(caught.value)

    assert len(set(in_both_modes(refusal))) == 1
