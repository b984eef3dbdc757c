"""How this kernel is compiled. No index is ever negative, so Numba need not look for that."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import types
from numba.core import compiler, compiler_machinery, ir, typed_passes

from shuntplan._solving import jit

_Function = TypeVar("_Function", bound=Callable[..., Any])


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndices(compiler_machinery.FunctionPass):
    """Has each array's index cast to an unsigned number."""

    _name = "shuntplan_unsigned_indices"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for node, call in list(state.calltypes.items()):
            reads = isinstance(node, ir.Expr) and node.op == "getitem"
            if (reads or isinstance(node, ir.SetItem)) and isinstance(call.args[0], types.Array):
                del state.calltypes[node]
                state.calltypes[node] = call.replace(
                    args=(call.args[0], types.uintp, *call.args[2:])
                )
        return True


class _Compiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.add_pass_after(_UnsignedIndices, typed_passes.NopythonTypeInference)
        pipeline.finalize()
        return [pipeline]


def inner(function: _Function) -> _Function:
    return jit.inner(function, pipeline_class=_Compiler)


def merged(function: _Function) -> _Function:
    """Compiles a function as part of its caller, since each level optimises all below it again."""
    return jit.inner(function, inline="always")
