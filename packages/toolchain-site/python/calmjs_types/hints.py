"""Evaluates annotations one at a time, so that a fault can name its field."""

from __future__ import annotations

import ast
import sys
import typing
from collections.abc import Mapping

from .declarations import Unsendable


class _Unions(ast.NodeTransformer):
    """Python 3.9 lets `int | None` be written in a postponed annotation, and cannot evaluate it."""

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        left, right = (ast.unparse(self.visit(side)) for side in (node.left, node.right))
        return ast.parse(f"_calmjs_Union[{left}, {right}]", mode="eval").body


def _without_bars(annotation: object) -> object:
    text = getattr(annotation, "__forward_arg__", annotation)
    if not isinstance(text, str) or "|" not in text:
        return annotation
    return ast.unparse(_Unions().visit(ast.parse(text, mode="eval")))


def evaluate(annotation: object, module: str, local_names: Mapping[str, object]) -> object:
    if sys.version_info < (3, 10):
        annotation = _without_bars(annotation)
    module_names = getattr(sys.modules.get(module), "__dict__", {})
    names = {**local_names, "_calmjs_Union": typing.Union}
    holder = type("Holder", (), {"__annotations__": {"it": annotation}})
    try:
        return typing.get_type_hints(holder, module_names, names, include_extras=True)["it"]
    except Exception as error:
        raise Unsendable(
            f"has an annotation that cannot be evaluated ({error}). Import its names at the top "
            f"of {module}, and not under TYPE_CHECKING"
        ) from None


def names_in(owner: type) -> dict[str, object]:
    """What a class's annotations can name beside its module's globals."""
    nested = {name: value for name, value in vars(owner).items() if isinstance(value, type)}
    parameters = {it.__name__: it for it in getattr(owner, "__type_params__", ())}
    return {owner.__name__: owner, **nested, **parameters}
