"""The only module that uses Numba's private names: for a sound cache, and to compile quickly.

If importing it or compiling with it fails, `public_numba` takes over.
"""

import gc
import inspect
import mmap
import pickle
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numba
from llvmlite import ir
from llvmlite.binding import Linkage
from numba import types
from numba.core import cgutils, serialize
from numba.core.caching import NullCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.extending import intrinsic, models, register_model

from orthohull._compiled import hooks, intrinsics, public_numba
from orthohull._compiled.cache import Shelf, digest
from orthohull._compiled.notices import announce
from orthohull._compiled.reach import Role, role_of

COMPILER_LOCK = global_compiler_lock
# Stands for all but the kernel itself that shapes its machine code.
IDENTITY = digest(
    repr(
        [
            numba.__version__,
            cpu_target.target_context.codegen().magic_tuple(),
            (numba.config.BOUNDSCHECK, int(numba.config.OPT), public_numba.OPTIONS),
            [Path(file).read_bytes() for file in (__file__, intrinsics.__file__)],
        ]
    )
)

_BYTES, _INT, _SIZE = cgutils.voidptr_t, cgutils.int32_t, cgutils.intp_t
_WORTH_HUGE_PAGES = 1 << 22
# This keeps each type's dispatcher alive too, which Numba does not.
_introduced: dict[Callable[..., object], object] = {}


class _LinkedLibrary(JITCodeLibrary):
    """A helper's code, left for its kernel to link, optimise and assemble."""

    codegen = SimpleNamespace(set_env=lambda *_: None)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """Only others' functions ask, when they share one of Numba's own helpers with ours."""
        module = self._final_module.clone()
        for library in _link_helpers(module, self):
            module.link_in(library._get_module_for_linking(), preserve=True)
        _make_discardable(module, set())
        return module

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _KernelLibrary(JITCodeLibrary):
    """Links each helper once. Numba would link it into each of its callers, and theirs."""

    def finalize(self) -> None:
        own = {function.name for function in _exported(self._final_module)}
        self._linking_libraries = _link_helpers(self._final_module, self)
        _make_discardable(self._final_module, own)
        super().finalize()


def _link_helpers(module: Any, caller: Any) -> list[Any]:
    """Link all the helpers that a library reaches, and return the other libraries that it needs."""
    reached = [caller]
    for library in reached:  # The list grows on the way.
        if library is caller or isinstance(library, _LinkedLibrary):
            called = dict.fromkeys(library._linking_libraries)
            reached += [each for each in called if each not in reached]
    for library in reached[1:]:
        if isinstance(library, _LinkedLibrary):
            module.link_in(library._final_module, preserve=True)
    return [library for library in reached[1:] if not isinstance(library, _LinkedLibrary)]


def _exported(module: Any) -> list[Any]:
    defined = (function for function in module.functions if not function.is_declaration)
    return [function for function in defined if function.linkage == Linkage.external]


def _make_discardable(module: Any, but: set[str]) -> None:
    for function in _exported(module):
        if function.name not in but:
            function.linkage = Linkage.linkonce_odr


class _KernelCompiler(Compiler):
    """Makes machine code for the kernel alone. All that it calls is only linked into it.

    That includes what Numba compiles for `min` or `np.empty`. Numba's lock is held throughout.
    """

    def compile_extra(self, function: Any) -> Any:
        codegen, was_collecting = self.state.targetctx.codegen(), gc.isenabled()
        self.state.library = _KernelLibrary(codegen, function.__qualname__)
        self.state.library.enable_object_caching()
        codegen._library_class = _LinkedLibrary
        gc.disable()  # Its passes over Numba's many objects took 7 % of the time.
        try:
            return super().compile_extra(function)
        finally:
            del codegen._library_class
            if was_collecting:
                gc.enable()


_COMMON = public_numba.OPTIONS | {"no_cfunc_wrapper": True, "_nrt": True}
_FOR_PYTHON = _COMMON | {"pipeline_class": _KernelCompiler}
_HELPER = _COMMON | {"no_cpython_wrapper": True}
# Without the runtime, an inlined helper counts no references to its arrays.
_INLINE = _HELPER | {"_nrt": False, "forceinline": True}


@cache
def dispatcher_of(functions: tuple[Callable[..., object], ...], shelf: Shelf) -> Any:
    """For the first of the functions, which reaches the others."""
    dispatcher = numba.njit(**_FOR_PYTHON)(inspect.unwrap(functions[0]))
    dispatcher._cache = _Cache(functions, shelf)
    return dispatcher


def _prepare_to_compile(functions: tuple[Callable[..., object], ...]) -> None:
    announce()
    # No kernel of ours uses linear algebra, whose import takes a fifth of a second.
    with hooks.importing("numba.np.arraymath", without=("scipy.linalg.cython_blas",)):
        import_module("numba.np.arraymath")
    for marked in functions:
        if marked not in _introduced:
            _introduced[marked] = _introduce(marked)


def withdraw() -> list[Callable[..., object]]:
    """Make Numba forget the functions that it was told of here, and return them."""
    for marked in _introduced:
        del vars(marked)["_numba_type_"]
    return list(_introduced)


def _introduce(marked: Callable[..., object]) -> object:
    """Tell Numba what a marked function is, for when it meets it in another.

    There a kernel is a helper like any other, and gets no machine code of its own.
    """
    role, function = role_of(marked), inspect.unwrap(marked)
    if role is Role.INTRINSIC:
        instruction = _HINTS.get(function.__name__) or getattr(intrinsics, function.__name__)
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

    def __init__(self, functions: tuple[Callable[..., object], ...], shelf: Shelf) -> None:
        self._functions, self._shelf = functions, shelf

    def load_overload(self, signature: Any, context: Any) -> Any:
        code = self._shelf.load_code(IDENTITY, digest(str(signature)))
        if code is None:
            _prepare_to_compile(self._functions)
            return None
        # Numba would also import all that it needs to compile, which takes as long as Numba itself.
        rtsys.initialize(context)
        return CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:  # Those are addresses in this process.
            code = serialize.dumps(result._reduce())
            self._shelf.store_code(IDENTITY, digest(str(signature)), code)


@intrinsic
def ask_for_huge_pages(_: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        advice = getattr(mmap, "MADV_HUGEPAGE", None)
        if advice is None or sys.platform != "linux":
            return
        fields = context.make_array(array)(context, builder, arguments[0])
        size = builder.mul(fields.nitems, fields.itemsize)
        with builder.if_then(builder.icmp_signed(">=", size, _SIZE(_WORTH_HUGE_PAGES)), False):
            page = builder.and_(builder.ptrtoint(fields.data, _SIZE), _SIZE(-mmap.PAGESIZE))
            kind = ir.FunctionType(_INT, [_SIZE, _SIZE, _INT])
            madvise = cgutils.get_or_insert_function(builder.module, kind, "madvise")
            builder.call(madvise, [page, size, _INT(advice)])

    return types.void(array), generate


@intrinsic
def prefetch(_: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        fields = context.make_array(array)(context, builder, arguments[0])
        stride = builder.extract_value(fields.strides, 0)
        address = builder.gep(
            builder.bitcast(fields.data, _BYTES), [builder.mul(arguments[1], stride)]
        )
        kind = ir.FunctionType(ir.VoidType(), [_BYTES, _INT, _INT, _INT])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [_BYTES], kind)
        builder.call(hint, [address, _INT(0), _INT(3), _INT(1)])  # read, keep, data

    return types.void(array, types.intp), generate


def _check_overrides() -> None:
    """Had Numba renamed one of these methods, the others would leave code that crashes."""
    for ours in _LinkedLibrary, _KernelLibrary, _KernelCompiler, _Callee, _Cache:
        for name, method in vars(ours).items():
            if callable(method) and not hasattr(ours.__base__, name):
                raise ImportError(f"it has no {name}")


_HINTS = {hint.__name__: hint for hint in (ask_for_huge_pages, prefetch)}
_check_overrides()
