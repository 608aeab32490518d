"""All that goes into a kernel's machine code: the functions and constants that it reaches.

This reads the code that is loaded and not the files, which an upgrade may have replaced since.
"""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from enum import Enum, auto
from types import CodeType, ModuleType
from typing import NamedTuple, TypeVar

Marked = TypeVar("Marked", bound=Callable[..., object])


class Role(Enum):
    KERNEL = auto()
    HELPER = auto()
    INLINE = auto()
    INTRINSIC = auto()


class Reach(NamedTuple):
    functions: tuple[Callable[..., object], ...]  # the kernel first
    fingerprint: str  # changes with any of their code, or any constant or record that they use
    n_bytes: int  # of their bytecode


def mark(function: Marked, role: Role) -> Marked:
    vars(function)["role"] = role
    return function


def role_of(value: object) -> Role | None:
    role = getattr(value, "role", None) if callable(value) else None
    return role if isinstance(role, Role) else None


def reach_of(kernel: Callable[..., object]) -> Reach:
    functions, facts, n_bytes = [kernel], [], 0
    for marked in functions:  # The list grows on the way.
        function = inspect.unwrap(marked)
        facts.append(repr((role_of(marked), function.__defaults__)))
        for code in _codes(function.__code__):
            constants = [each for each in code.co_consts if not isinstance(each, CodeType)]
            facts.append(repr((code.co_qualname, code.co_code, code.co_names, constants)))
            n_bytes += len(code.co_code)
            for value in _values(code, function.__globals__):
                facts.append(_describe(value))
                if role_of(value) and callable(value) and value not in functions:
                    functions.append(value)
    fingerprint = hashlib.sha256("\n".join(facts).encode()).hexdigest()[:16]
    return Reach(tuple(functions), fingerprint, n_bytes)


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _values(code: CodeType, scope: dict[str, object]) -> Iterator[object]:
    """What the code names in a module, also through one of our modules, as in `bitset.after`."""
    for value in (scope[name] for name in code.co_names if name in scope):
        yield value
        if isinstance(value, ModuleType) and value.__name__.startswith("orthohull."):
            yield from (vars(value)[name] for name in code.co_names if name in vars(value))


def _describe(value: object) -> str:
    if isinstance(value, ModuleType):
        return value.__name__
    if callable(value):
        return repr([getattr(value, name, 0) for name in ("__module__", "__name__", "_fields")])
    return repr(value.tolist() if hasattr(value, "tolist") else value)
