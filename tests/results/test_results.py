"""What all results promise."""

import pickle

import numpy as np
import pytest
from catalogue import disc

import orthohull as oh

POINTS = disc(400)
KEYS = np.arange(400) % 3
MAKERS = {
    "Hull": oh.best_hull,
    "Sweep": oh.sweep,
    "Events": lambda points: oh.sweep(points).events,
    "Profile": lambda points: oh.sweep(points).profile,
    "Maxima": oh.maxima,
    "ArcChain": oh.arc_chain,
    "HullTable": lambda points: oh.hulls(points, KEYS),
    "Outline": oh.outline,
    "OutlineTable": lambda points: oh.outlines(points, KEYS),
}


def values(result):
    found = {name: getattr(result, name) for name in dir(result) if not name.startswith("_")}
    return {name: value for name, value in found.items() if not callable(value)}


def printed(result):
    with np.printoptions(threshold=10**6, floatmode="unique"):
        return {name: getattr(value, "wkb", repr(value)) for name, value in values(result).items()}


@pytest.mark.parametrize("name", MAKERS)
def test_results_are_immutable_picklable_and_print_briefly(name):
    result = MAKERS[name](POINTS)
    assert type(result) is getattr(oh, name)
    assert name in repr(result)
    assert len(repr(result)) < 100
    copy = pickle.loads(pickle.dumps(result))
    assert printed(copy) == printed(result)
    for each in result, copy:
        for attribute, value in values(each).items():
            assert not (isinstance(value, np.ndarray) and value.flags.writeable)
            with pytest.raises(AttributeError):
                setattr(each, attribute, None)


@pytest.mark.parametrize("name", MAKERS)
def test_input_and_result_never_change_each_other(name):
    points = POINTS.copy()
    result = MAKERS[name](points)
    assert (points == POINTS).all()
    points[:] = 0
    assert printed(result) == printed(MAKERS[name](POINTS))


def test_any_dtype_order_and_stride_give_the_same_hull():
    points = np.random.default_rng(0).integers(0, 100, (300, 2)).astype(float)
    frozen = points.copy()
    frozen.setflags(write=False)
    forms = [points.astype(kind) for kind in ("i1", "u8", "f2", "f4", ">f8", np.longdouble)]
    forms += [frozen, np.asfortranarray(points), np.repeat(points, 2, axis=0)[::2], points.tolist()]
    forms.append(np.column_stack([points, np.full(300, np.nan)]))
    assert {oh.best_hull(form).geometry for form in forms} == {oh.best_hull(points).geometry}
