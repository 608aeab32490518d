"""Numba, which is imported only when a kernel is worth compiling or loading."""

import gc
import inspect
import pickle
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any, cast

import numba
from llvmlite.binding import Linkage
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

    def _get_module_for_linking(self) -> Any:
        """Numba would mark a copy, to keep the original for running."""
        self._ensure_finalized()
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage == Linkage.external:
                function.linkage = Linkage.linkonce_odr
        return self._final_module

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _KernelCompiler(Compiler):
    """Makes machine code for the kernel alone. All that it calls is only linked into it.

    That includes what Numba compiles for `min` or `np.empty`. Numba's lock is held throughout.
    """

    def compile_extra(self, function: Any) -> Any:
        codegen, was_collecting = self.state.targetctx.codegen(), gc.isenabled()
        self.state.library = codegen.create_library(function.__qualname__)
        self.state.library.enable_object_caching()
        codegen._library_class = _LinkedLibrary
        gc.disable()  # Its passes over Numba's many objects took 7 % of the time.
        try:
            return super().compile_extra(function)
        finally:
            del codegen._library_class
            if was_collecting:
                gc.enable()


_COMMON = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": True}
_FOR_PYTHON = _COMMON | {"pipeline_class": _KernelCompiler}
_HELPER = _COMMON | {"no_cpython_wrapper": True}
# Without the runtime, an inlined helper counts no references to its arrays.
_INLINE = _HELPER | {"_nrt": False, "forceinline": True}


def compile_lazily(kernel: Kernel) -> Callable[..., object] | None:
    """The kernel's machine code, made or loaded at its first call. None if Numba is turned off."""
    return None if numba.config.DISABLE_JIT else _dispatcher_for_python(kernel)


@cache
def _dispatcher_for_python(kernel: Kernel) -> Callable[..., object]:
    for marked in kernel.reach.functions:
        _introduce(marked)
    dispatcher = numba.njit(**_FOR_PYTHON)(inspect.unwrap(kernel))
    dispatcher._cache = _Cache(kernel.shelf)
    return cast(Callable[..., object], dispatcher)


@cache
def identity() -> str:
    """Stands for all but the kernel itself that shapes its machine code."""
    sources = [Path(file).read_bytes() for file in (__file__, intrinsics.__file__)]
    processor = cpu_target.target_context.codegen().magic_tuple()
    settings = numba.config.BOUNDSCHECK, int(numba.config.OPT)
    return digest(repr((numba.__version__, processor, settings, sources)))


@cache  # This keeps the result alive too, which Numba does not.
def _introduce(marked: Callable[..., object]) -> object:
    """Tell Numba what a marked function is, for when it meets it in another.

    There a kernel is a helper like any other, and gets no machine code of its own.
    """
    role, function = role_of(marked), inspect.unwrap(marked)
    if role is Role.INTRINSIC:
        instruction = getattr(intrinsics, function.__name__)
        cpu_target.typing_context.refresh()  # Nothing has loaded it if this is the first kernel.
        vars(marked)["_numba_type_"] = cpu_target.typing_context.resolve_value_type(instruction)
        return instruction
    dispatcher = numba.njit(**(_INLINE if role is Role.INLINE else _HELPER))(function)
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
