"""Turn a key for each point into sorted keys and group numbers."""

import datetime
import unicodedata
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orthohull._errors import InputError
from orthohull._inputs.features import Features
from orthohull._inputs.point_cloud import PointCloud
from orthohull._inputs.tables import column_labels, index_of
from orthohull._types import Ints

# Of any one type: numbers, times, or objects such as text.
Keys = NDArray[Any]

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"))


def key_column(
    points: Any, name: str, expected: str = "groups must be a key for each point"
) -> Any:
    """The column of a table, a `PointCloud` or `Features` that holds the keys, or other values."""
    table = points.attributes if isinstance(points, PointCloud | Features) else points
    names = column_labels(table)
    if names is None:
        raise TypeError(f"{expected}: these points have no column {name!r}")
    if name not in names:
        raise InputError(f"there is no column {name!r}, only {', '.join(map(str, names))}")
    return table[name]


def check_same_order(points: Any, groups: Any) -> None:
    """Keys go by position, where pandas would match them by their index."""
    if (ours := index_of(points)) is None or (theirs := index_of(groups)) is None:
        return
    if len(ours) == len(theirs) and not ours.equals(theirs) and ours.isin(theirs).all():
        raise InputError(
            "the keys have the points' index in another order: reindex them, "
            "or pass an array to match them by position"
        )


def number_keys(groups: Any) -> tuple[Keys, Ints]:
    """The distinct keys, sorted, and each point's position among them. Warns of lookalikes."""
    keys, numbers = number_keys_quietly(groups)
    warn_of_lookalikes(keys)
    return keys, numbers


def comparable(keys: Keys) -> Keys:
    """The keys as they are compared and sorted: é is one letter, however Unicode spells it."""
    if not _is_text(keys) or all(map(str.isascii, keys)):
        return keys
    return np.array([unicodedata.normalize("NFC", key) for key in keys], dtype=object)


def position_of(key: Any, keys: Keys) -> int | None:
    """Where a key is among sorted keys that are `comparable`."""
    try:
        if isinstance(key, str):
            key = unicodedata.normalize("NFC", key)
        if keys.dtype.kind in "mM":
            key = keys.dtype.type(_as_utc(key))
        elif keys.dtype.kind in "iu" and isinstance(key, int | np.integer):
            key = keys.dtype.type(int(key))  # NumPy would search two types of integer as floats.
        position = int(np.searchsorted(keys, key))
        return position if position < len(keys) and keys[position] == key else None
    except (TypeError, ValueError, OverflowError):  # It cannot even be compared with the keys.
        return None


def warn_of_lookalikes(keys: Keys) -> None:
    """Distinct keys that differ only in case or spaces may be one key, typed twice."""
    if not _is_text(keys):
        return
    first: dict[str, str] = {}
    twins = [key for key in keys if first.setdefault(_folded(key), key) != key]
    if twins:
        more = f", as do {len(twins) - 1:,} more" * (len(twins) > 1)
        warnings.warn(
            f"the keys {first[_folded(twins[0])]!r:.60} and {twins[0]!r:.60} differ only in case "
            f"or spaces{more}; they stay separate groups",
            stacklevel=1,
        )


def _folded(key: str) -> str:
    if not key.isascii():
        key = unicodedata.normalize("NFKC", key).translate(_INVISIBLE)
    return "".join(key.split()).casefold()


def _is_text(keys: Keys) -> bool:
    return keys.dtype.kind == "O" and len(keys) > 0 and isinstance(keys[0], str)


def number_keys_quietly(groups: Any) -> tuple[Keys, Ints]:
    if np.ma.is_masked(groups):
        _refuse_missing(np.ma.getmaskarray(groups))
    # Left to itself, NumPy would turn a list's NaN or 7 into text beside other text.
    keys = np.array(groups, object) if isinstance(groups, Sequence) else np.asarray(groups)
    if keys.ndim != 1:
        raise InputError(f"groups must be one key for each point, not of shape {keys.shape}")
    if len(keys) == 0:
        return keys.copy(), np.empty(0, np.int64)
    if keys.dtype.kind == "O" and isinstance(keys[0], datetime.datetime | np.datetime64):
        return _by_instant(keys)
    if keys.dtype.kind in "OUT":
        return _by_hashing(keys)
    if keys.dtype.kind in "iu" and int(keys.max()) - int(keys.min()) < 2 * len(keys):
        return _by_counting(keys)
    if keys.dtype.kind in "fmM":
        _refuse_missing(np.isnan(keys))
    return np.unique(keys, return_inverse=True)


def _by_counting(keys: Keys) -> tuple[Keys, Ints]:
    wide = keys if keys.itemsize == 8 else keys.astype(np.int64)
    least = wide.min()
    offsets = (wide - least if least else wide).astype(np.int64, copy=False)
    occurs = np.bincount(offsets) > 0
    distinct = (np.flatnonzero(occurs).astype(wide.dtype) + least).astype(keys.dtype)
    return distinct, offsets if occurs.all() else (np.cumsum(occurs) - 1)[offsets]


def _by_hashing(keys: Keys) -> tuple[Keys, Ints]:
    """Hashing each key once is far quicker than sorting them all."""
    import pyarrow as pa

    try:
        column = pa.array(keys if keys.dtype.kind != "T" else keys.astype(object), from_pandas=True)
        if isinstance(column, pa.ChunkedArray):
            column = column.combine_chunks()
        _refuse_missing(column.is_null().to_numpy(zero_copy_only=False))
        encoded = column.dictionary_encode()
    except (pa.ArrowException, OverflowError):
        raise _not_alike(keys) from None
    if pa.types.is_binary(column.type) and not all(isinstance(key, bytes) for key in keys):
        raise _not_alike(keys)
    seen = encoded.dictionary.to_numpy(zero_copy_only=False)
    distinct, firsts, ranks = np.unique(comparable(seen), return_index=True, return_inverse=True)
    # A key with one spelling keeps it, so that it still matches the caller's own table.
    is_alone = np.bincount(ranks) == 1
    distinct[is_alone] = seen[firsts[is_alone]]
    return distinct, ranks[encoded.indices.to_numpy()]


def _by_instant(keys: Keys) -> tuple[Keys, Ints]:
    """Times in any units and zones, as UTC. Arrow would drop pandas' nanoseconds."""

    def instant(key: object) -> np.datetime64:
        key = _as_utc(key)
        if key is not None and not isinstance(key, datetime.date | np.datetime64):
            raise _not_alike(keys)
        return np.datetime64(key)

    return number_keys_quietly(np.array([instant(key) for key in keys]))


def _as_utc(key: object) -> object:
    """A time in a form that NumPy takes whole. Any other key stays as it is."""
    if hasattr(key, "to_datetime64"):
        return key.to_datetime64()
    if isinstance(key, datetime.datetime) and key.tzinfo is not None:
        return key.astimezone(datetime.UTC).replace(tzinfo=None)
    return key


def _refuse_missing(is_missing: NDArray[np.bool_]) -> None:
    if is_missing.any():
        raise InputError(f"row {int(is_missing.argmax())}: the group key is missing")


def _not_alike(keys: Keys) -> InputError:
    row = next((row for row, key in enumerate(keys) if type(key) is not type(keys[0])), 0)
    return InputError(
        f"row {row}: group keys must be all text or all numbers of up to 64 bits, "
        f"but here is {keys[row]!r:.40}"
    )
