"""The decorator that compiles a kernel with Numba. Every use of Numba's internals is in this module."""

import pickle
import sys
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, TypeVar, overload

import numba
import numpy as np
from numba import types
from numba.core import serialize
from numba.core.codegen import JITCodeLibrary, ll
from numba.core.compiler import Compiler, CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys
from numba.extending import intrinsic

from engine.base import compilations, kernel_cache

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


@overload
def compiled(function: Kernel, /) -> Kernel: ...
@overload
def compiled(**options: object) -> Callable[[Kernel], Kernel]: ...
def compiled(function: Any = None, /, borrows: object = False, **options: object) -> Any:
    """Compile `function` on first call, without the GIL, and cache it. `options` are those of `njit`.

    One that `borrows` counts no references to arrays, which is quicker to compile and to run.
    Nothing in it may make one.
    """
    if function is None:
        return partial(compiled, borrows=borrows, **options)
    options = _OPTIONS | options | ({"_nrt": False} if borrows else {})
    return function if numba.config.DISABLE_JIT else _Kernel(function, options)


class _Dispatcher(CPUDispatcher):
    def __init__(self, function: Any, options: dict[str, object]) -> None:
        super().__init__(function, targetoptions=options, pipeline_class=_Compiler)

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock, compilations.counted():
            return super().compile(signature)


class _Kernel(_Dispatcher):
    """What Python calls. Other kernels call its `part`, and are cached with that inside them."""

    def __init__(self, function: Any, options: dict[str, object]) -> None:
        super().__init__(function, options)
        self._cache = _Cache(self)

    @cached_property
    def part(self) -> "_Part":
        return _Part(self.py_func, self.targetoptions | {"no_cpython_wrapper": True})

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self.part)


class _Part(_Dispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Numba would compile it again for each constant that it is called with."""
        plain = {name: types.unliteral(each) for name, each in kws.items()}
        return super().get_call_template(tuple(map(types.unliteral, args)), plain)

    def add_overload(self, result: Any) -> None:
        self.overloads[tuple(result.signature.args)] = result  # and nothing for Python to call


class _Compiler(Compiler):
    """Numba's, less the work that neither a kernel nor a part needs."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        context, is_part = self.state.targetctx, self.state.flags.no_cpython_wrapper
        self.state.library = (_PartLibrary if is_part else _KernelLibrary)(context.codegen(), "kernel")
        self.state.library.enable_object_caching()
        if is_part:
            context.get_executable = lambda library, *_: library


class _KernelLibrary(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Most of it is the wrapper for Python, for which the passes over the whole module will do."""
        module.data_layout = self._codegen._data_layout

    def _get_module_for_linking(self) -> Any:
        """Nothing links it, so the cache need hold, and load, only the name by which Python enters."""
        entries = (each.name for each in self.get_defined_functions() if "cpython" in each.name)
        return ll.parse_assembly("".join(f'define void @"{name}"() {{ret void}}' for name in entries))


class _PartLibrary(JITCodeLibrary):
    def _finalize_final_module(self) -> None:
        """It needs no machine code, since each caller links its own copy."""
        self._finalized = True


class _Cache:
    """Stands in for Numba's cache, which fails on a damaged file and notices no change in another module."""

    cache_path = None  # for `Dispatcher.stats`

    def __init__(self, kernel: _Kernel) -> None:
        self._kernel = kernel

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # all that loading needs; a compilation imports the rest of Numba
        content = kernel_cache.read(self._name(signature, context.codegen()))
        if content is None:
            return None
        try:
            return CompileResult._rebuild(context, *pickle.loads(content))
        except (ImportError, AttributeError):  # it names a class that has since moved
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:  # addresses, which hold only in this process
            kernel_cache.write(self._name(signature, result.codegen), serialize.dumps(result._reduce()))

    def _name(self, signature: Any, codegen: Any) -> str:
        versions = (sys.version, numba.__version__, np.__version__)
        settings = (codegen.magic_tuple(), numba.config.BOUNDSCHECK, int(numba.config.OPT))
        key = (self._kernel, _spelt_out(signature), versions, settings)
        return f"{self._kernel.__name__}-{kernel_cache.fingerprint(key, _definition)}"


def _spelt_out(kind: Any) -> object:
    """A type with the fields of its named tuples, which its name leaves out."""
    if isinstance(kind, tuple | types.BaseTuple):
        return getattr(kind, "instance_class", None), tuple(map(_spelt_out, kind))
    return str(kind)


def _definition(value: object) -> object:
    if isinstance(value, CPUDispatcher):
        return value.py_func, tuple(sorted(value.targetoptions.items()))
    return getattr(value, "__wrapped__", None)  # of an intrinsic


@intrinsic
def _load_first(typing_context: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return builder.load_atomic(data, "monotonic", 8)

    return types.int64(array), generate


# In a kernel: `array[0]` (int64), which another thread writes. A plain read may be moved out of its loop.
read_afresh: Callable[[Any], int] = _load_first
