"""The errors that every layer raises."""

import warnings
from importlib import import_module
from types import ModuleType


class InputError(ValueError):
    """Input that orthohull cannot use. The message names the cause and, if any, the row."""


class MissingExtraError(ImportError):
    """An optional dependency is not installed. The message gives the command that installs it."""


class Note(UserWarning):
    """What a finished job assumed or left out."""


def note(text: str, stacklevel: int = 1) -> None:
    warnings.warn(text, Note, stacklevel + 1)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional module, or say which extra brings it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs {module.partition('.')[0]}: in a clone of orthohull, "
            f'run pip install ".[{extra}]"'
        ) from error
