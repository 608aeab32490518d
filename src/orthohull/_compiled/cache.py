"""The files that outlast a process: machine code, and the time that kernels have run plain.

A file's name holds its kernel's fingerprint, so none is ever stale. One that is damaged, or
cannot be written, counts as absent.
"""

import hashlib
import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

# Inside the package, it would outlast `pip uninstall` and leave an empty package to import.
_BESIDE_PACKAGE = Path(__file__).parents[2] / "__pycache__" / "orthohull-kernels"
_CHECKSUM_BYTES = 32
# A process that takes longer over one kernel has probably been stopped.
_SECONDS_FOR_A_TURN, _SECONDS_BETWEEN_TRIES = 60, 0.05
_SECONDS_KEPT = 30 * 24 * 3600


def folders() -> list[Path]:
    """Files are read from any of these, and written to the first that takes them."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "orthohull")]
    users = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    users = users or os.path.expanduser("~/.cache")
    return [_BESIDE_PACKAGE, *([Path(users, "orthohull")] * os.path.isabs(users))]


def folder_in_use() -> Path | None:
    """The first that holds machine code."""
    return next((path.parent for path in _found("*.code")), None)


def is_writable() -> bool:
    for folder in folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return True
    return False


def _found(pattern: str) -> Iterator[Path]:
    for folder in folders():
        with suppress(OSError):
            yield from folder.glob(pattern)


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12]


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _wait_for(lock: int) -> None:
    for _ in range(round(_SECONDS_FOR_A_TURN / _SECONDS_BETWEEN_TRIES)):
        with suppress(BlockingIOError if sys.platform != "win32" else PermissionError):
            return _take(lock)
        time.sleep(_SECONDS_BETWEEN_TRIES)


def _take(lock: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(lock, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)


class Shelf:
    """The files of one kernel."""

    def __init__(self, name: str, fingerprint: str) -> None:
        self._family = f"{name}.{sys.implementation.cache_tag}"
        self._stem = f"{self._family}.{fingerprint}"

    def has_code(self, compiler: str | None) -> bool:
        """Whether there is machine code from this compiler, or with None from any."""
        return any(_found(f"{self._stem}.{compiler or '*'}.*.code"))

    def load_code(self, compiler: str, signature: str) -> bytes | None:
        for path in _found(f"{self._stem}.{compiler}.{signature}.code"):
            with suppress(OSError):
                data = path.read_bytes()
                if hashlib.sha256(data[_CHECKSUM_BYTES:]).digest() == data[:_CHECKSUM_BYTES]:
                    return data[_CHECKSUM_BYTES:]
        return None

    def store_code(self, compiler: str, signature: str, code: bytes) -> None:
        name = f"{self._stem}.{compiler}.{signature}.code"
        self._write(name, hashlib.sha256(code).digest() + code)

    @contextmanager
    def taking_turns(self) -> Iterator[None]:
        """Of processes that need the kernel at once, one compiles it and the others load it."""
        with ExitStack() as turn:
            for folder in folders():
                with suppress(OSError):  # Without a lock, each compiles for itself.
                    folder.mkdir(parents=True, exist_ok=True)
                    path = folder / f".{self._stem}.lock"
                    turn.callback(_remove, path)  # Once it is closed, as Windows demands.
                    _wait_for(turn.enter_context(path.open("ab")).fileno())
                    break
            yield

    def load_seconds(self) -> float:
        for path in _found(f"{self._stem}.seconds"):
            with suppress(OSError, ValueError):
                return max(0.0, float(path.read_bytes()))
        return 0.0

    def store_seconds(self, seconds: float) -> None:
        self._write(f"{self._stem}.seconds", f"{seconds:.2f}".encode())

    def _write(self, name: str, data: bytes) -> None:
        for folder in folders():
            staged = folder / f".{os.urandom(8).hex()}"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                staged.write_bytes(data)
                staged.replace(folder / name)
            except OSError:
                _remove(staged)
            else:
                return self._tidy(folder)

    def _tidy(self, folder: Path) -> None:
        """Remove this kernel's other versions, but none that another installation just made."""
        with suppress(OSError):
            for path in folder.glob(f"{self._family}.*"):
                is_old = time.time() - path.stat().st_mtime > _SECONDS_KEPT
                if is_old and not path.name.startswith(self._stem):
                    path.unlink()
