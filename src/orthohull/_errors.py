"""The errors that every layer raises."""

import os
import warnings
from errno import ENOENT
from importlib import import_module
from types import ModuleType


class InputError(ValueError):
    """Input that orthohull cannot use. The message names the cause and, if any, the row."""


class NoRowsError(InputError):
    """A sound file that has no rows at all."""


class MissingExtraError(ImportError):
    """An optional dependency is not installed. The message gives the command that installs it."""


class Note(UserWarning):
    """What a finished job assumed or left out."""


def note(text: str, stacklevel: int = 1) -> None:
    warnings.warn(text, Note, stacklevel + 1)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def reason_for(error: OSError) -> str:
    """Windows has several wordings for a missing file, and gives them in the user's language."""
    is_missing = error.errno == ENOENT and error.filename
    return os.strerror(ENOENT) if is_missing else error.strerror or str(error)


def is_failure(error: BaseException) -> bool:
    """A panic in a library written in Rust is no Exception, but unlike Ctrl-C it is a failure."""
    return isinstance(error, Exception) or type(error).__name__ == "PanicException"


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional module, or say which extra brings it, or why it does not load."""
    package = module.partition(".")[0]
    try:
        return import_module(module)
    except Exception as error:  # One built for another NumPy, say, raises what it likes.
        if isinstance(error, ModuleNotFoundError) and error.name in (package, module):
            remedy = f'in a clone of orthohull, run pip install ".[{extra}]"'
            raise MissingExtraError(f"{purpose} needs {package}: {remedy}") from error
        cause = " ".join(str(error).split())[:300]
        raise MissingExtraError(
            f"{purpose} uses {package}, which is installed but fails to import: "
            f"{type(error).__name__}: {cause}"
        ) from error
