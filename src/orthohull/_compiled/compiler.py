"""Numba, which is imported only when a kernel is worth compiling or loading."""

import inspect
import pickle
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numba
from numba import types
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult
from numba.core.compiler_lock import global_compiler_lock as global_compiler_lock
from numba.core.registry import cpu_target
from numba.extending import models, register_model

from orthohull._compiled import intrinsics
from orthohull._compiled.cache import Shelf, digest
from orthohull._compiled.reach import Role, role_of
from orthohull._compiled.running import Kernel, announce


class _LinkedLibrary(JITCodeLibrary):
    """A helper's code, left for its kernel to optimise and assemble. That compiles 20 % quicker."""

    codegen = SimpleNamespace(set_env=lambda *_: None)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _HelperCompiler(Compiler):
    def __init__(self, *arguments: object) -> None:
        super().__init__(*arguments)
        self.state.library = _LinkedLibrary(self.state.targetctx.codegen(), "helper")


_KERNEL = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": True}
_HELPER = _KERNEL | {"no_cpython_wrapper": True, "pipeline_class": _HelperCompiler}
# Without the runtime, an inlined helper counts no references to its arrays.
_INLINE = _HELPER | {"_nrt": False, "forceinline": True}
_OPTIONS = {Role.KERNEL: _KERNEL, Role.HELPER: _HELPER, Role.INLINE: _INLINE}


def compile_lazily(kernel: Kernel) -> Callable[..., object] | None:
    """The kernel's machine code, made or loaded at its first call. None if Numba is turned off."""
    if numba.config.DISABLE_JIT:
        return None
    for marked in kernel.reach.functions:
        _introduce(marked)
    dispatcher: Callable[..., object] = _introduce(kernel)
    return dispatcher


@cache
def identity() -> str:
    """Stands for all but the kernel itself that shapes its machine code."""
    sources = [Path(file).read_bytes() for file in (__file__, intrinsics.__file__)]
    processor = cpu_target.target_context.codegen().magic_tuple()
    settings = numba.config.BOUNDSCHECK, int(numba.config.OPT)
    return digest(repr((numba.__version__, processor, settings, sources)))


@cache
def _introduce(marked: Callable[..., object]) -> Any:
    """Tell Numba what a marked function is, for when it meets it in another."""
    role, function = role_of(marked), inspect.unwrap(marked)
    assert role is not None
    if role is Role.INTRINSIC:
        instruction = getattr(intrinsics, function.__name__)
        cpu_target.typing_context.refresh()  # Nothing has loaded it if this is the first kernel.
        vars(marked)["_numba_type_"] = cpu_target.typing_context.resolve_value_type(instruction)
        return instruction
    dispatcher = numba.njit(**_OPTIONS[role])(function)
    if isinstance(marked, Kernel):
        dispatcher._cache = _Cache(marked.shelf)
    vars(marked)["_numba_type_"] = _Callee(dispatcher)
    return dispatcher


class _Callee(types.Dispatcher):
    """Is compiled once, where Numba would do it for each constant and each width of integer."""

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        return super().get_call_type(context, tuple(map(_widened, arguments)), keywords)


register_model(_Callee)(models.OpaqueModel)


def _widened(kind: Any) -> Any:
    kind = types.unliteral(kind)
    if isinstance(kind, types.BaseAnonymousTuple):
        return types.BaseTuple.from_types([_widened(item) for item in kind])
    return types.int64 if isinstance(kind, types.Integer) and kind.bitwidth < 64 else kind


class _Cache(NullCache):
    """Numba's own cache misses an edit to a callee, and fails on a full disk or a damaged file."""

    def __init__(self, shelf: Shelf) -> None:
        self._shelf = shelf

    def load_overload(self, signature: Any, context: Any) -> Any:
        code = self._shelf.load_code(identity(), digest(str(signature)))
        if code is None:
            announce()
            return None
        context.refresh()
        return CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:  # Those are addresses in this process.
            code = serialize.dumps(result._reduce())
            self._shelf.store_code(identity(), digest(str(signature)), code)
