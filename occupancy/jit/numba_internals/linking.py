"""Compiles a kernel and its parts as one program.

numba would link into each function all that it calls, optimise that, make machine code of it, and
do so again for each caller. Here a part is only translated, and its kernel does the rest once.
"""

import gc
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# Counting references takes most of the time of a tight loop. Code without it cannot allocate.
BARE: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
# A constant that each kernel defines for the parts that it links.
FEATURES_ON = "features_on"
# numba's passes for closures, `with`, `raise` and arrays as values, which no part has.
NEEDLESS_PASSES = {
    "DeadBranchPrune",
    "FindLiterallyCalls",
    "InlineClosureLikes",
    "InlineInlinables",
    "InlineOverloads",
    "LiteralPropagationSubPipelinePass",
    "LiteralUnroll",
    "MakeFunctionToJitFunction",
    "NopythonRewrites",
    "RewriteDynamicRaises",
    "RewriteSemanticConstants",
    "WithLifting",
}


class Part:
    """A function that only kernels call. numba hears of it when one is compiled."""

    def __init__(self, function: Any, **options: Any) -> None:
        self.py_func, self.options, self.__module__ = function, options, function.__module__

    def __call__(self, *arguments: Any) -> Any:
        """Plain Python, for the parts that call no others."""
        return self.py_func(*arguments)

    @cached_property
    def _numba_type_(self) -> Any:
        options = {**BARE, "no_cpython_wrapper": True, "pipeline_class": _PartCompiler}
        compiled: Any = numba.njit(**options, **self.options)(self.py_func)
        template = compiled.get_call_template
        # Otherwise each constant and each width of integer passed would compile the function anew.
        compiled.get_call_template = lambda given, named: template(
            tuple(map(_widened, given)), named
        )
        self._compiled = compiled
        return types.Dispatcher(compiled)


def takes_records(arguments: Any) -> bool:
    return any(isinstance(each, types.Record) for each in arguments)


def _widened(kind: Any) -> Any:
    signed = isinstance(kind, types.Integer) and kind != types.uint64
    return types.int64 if signed else types.unliteral(kind)


class KernelCompiler(Compiler):
    lean = False

    def __init__(self, typing: Any, target: Any, _: Any, *rest: Any) -> None:
        library = _KernelLibrary(target.codegen(), "kernel")
        library.enable_object_caching()
        library.lean = self.lean
        super().__init__(typing, target, library, *rest)

    def compile_extra(self, function: Any) -> Any:
        """Compiling makes millions of objects that last, so looking for garbage is wasted."""
        self.state.library.only_python_calls = takes_records(self.state.args)
        collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()


class LeanCompiler(KernelCompiler):
    lean = True


class _PartCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, _: Any, *rest: Any) -> None:
        super().__init__(typing, target, _PartLibrary(target.codegen(), "part"), *rest)

    def compile_extra(self, function: Any) -> Any:
        self.state.library.is_rare = not self.state.flags.forceinline
        return super().compile_extra(function)

    def define_pipelines(self) -> list[Any]:
        [pipeline] = super().define_pipelines()
        pipeline.passes = [
            each for each in pipeline.passes if each[0].__name__ not in NEEDLESS_PASSES
        ]
        return [pipeline]


class _PartLibrary(JITCodeLibrary):
    """Holds a function's own LLVM code, for the kernels that call it."""

    # numba would set a variable in the machine code, of which there is none.
    codegen = property(lambda _: SimpleNamespace(set_env=lambda *_: None))

    is_rare = False

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions if self.is_rare else ():
            if not function.is_declaration and function.name.startswith("_ZN9occupancy"):
                # So the paths that call it do not take the registers of those that do not.
                function.add_function_attribute("cold")
                function.add_function_attribute("noinline")

    def finalize(self) -> None:
        self._finalized = True


class _KernelLibrary(JITCodeLibrary):
    """Links each part once. They are private, so LLVM may draw on all that it knows of them."""

    lean = only_python_calls = False

    def finalize(self) -> None:
        self._entries = {each.name for each in self._defined()}
        needed = list(dict.fromkeys(self._linking_libraries))
        self._linking_libraries: list[Any] = []
        for library in needed:
            if isinstance(library, _PartLibrary):
                self._final_module.link_in(library._final_module, preserve=True)
                called = dict.fromkeys(library._linking_libraries)
                needed += [each for each in called if each not in needed]
            else:
                self._linking_libraries.append(library)
        self._final_module.link_in(self._constants())
        self._final_module.get_global_variable(FEATURES_ON).linkage = "internal"
        super().finalize()

    def serialize_using_object_code(self) -> Any:
        """numba keeps LLVM's code beside the machine's, for other kernels to link. It is slow to
        read, and Python needs only the names in it."""
        name, kind, (machine_code, linkable) = super().serialize_using_object_code()
        if self.only_python_calls:
            stubs = (f'define void @"{entry}"() {{ ret void }}' for entry in sorted(self._entries))
            linkable = llvm.parse_assembly("\n".join(stubs)).as_bitcode()
        return name, kind, (machine_code, linkable)

    def _constants(self) -> Any:
        module = llvm.parse_assembly(f"@{FEATURES_ON} = constant i1 {int(not self.lean)}")
        module.triple, module.data_layout = (
            self._final_module.triple,
            self._final_module.data_layout,
        )
        return module

    def _optimize_final_module(self) -> None:
        for function in self._defined():
            if function.name not in self._entries:
                function.linkage = "internal"
        if not hasattr(self._codegen, "_pass_builder"):  # Before numba 0.62.
            super()._optimize_final_module()
            return
        # numba would optimise twice, the first time only to drop counting of references.
        builder = self._codegen._pass_builder()
        builder.getModulePassManager().run(self._final_module, builder)

    def _defined(self) -> list[Any]:
        return [each for each in self._final_module.functions if not each.is_declaration]
