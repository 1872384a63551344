"""The values whose JSON is for Pydantic to decide, since it knows what they exclude or rewrite.

Nothing here imports Pydantic before the application has. The command line carries a copy of this
file, by which it decides the same for the types of `@py/`. So it imports no other file of ours.
"""

from __future__ import annotations

import dataclasses
import json
import sys
from collections.abc import Callable, Iterator
from functools import lru_cache
from importlib import import_module
from typing import ForwardRef, Protocol, cast, get_args, get_origin, get_type_hints

Simplify = Callable[[object], object]

_MODELS = {"pydantic.main.BaseModel", "pydantic.v1.main.BaseModel"}
_CLASS_MARKS = ("__pydantic_serializer__", "__pydantic_model__", "__pydantic_config__")
_SCHEMA_HOOK = "__get_pydantic_core_schema__"


class _Version1Model(Protocol):
    __json_encoder__: Simplify

    def json(self, *, encoder: Simplify) -> str: ...


def _is_model(kind: type) -> bool:
    return any(f"{base.__module__}.{base.__name__}" in _MODELS for base in kind.__mro__)


def _is_from_pydantic(value: object) -> bool:
    """Whether it is such a thing as a `Field`, a `PlainSerializer` or a `@field_serializer`."""
    return type(value).__module__.partition(".")[0] == "pydantic"


def _field_types(kind: type) -> Iterator[object]:
    """The annotations of a class. One that names what is not there at run time is left out."""
    for base in kind.__mro__:
        module_names = getattr(sys.modules.get(base.__module__), "__dict__", {})
        for name, annotation in own_annotations(base).items():
            holder = type(base.__name__, (), {"__annotations__": {name: annotation}})
            try:
                yield get_type_hints(holder, module_names, dict(vars(base)), True)[name]
            except (NameError, AttributeError, TypeError) as error:
                if "Annotated[" in str(annotation):
                    raise ValueError(
                        f"has the field {name}, which may be excluded, but its annotation cannot "
                        f"be read ({error}). Import those names at the top of {base.__module__}"
                    ) from None


def own_annotations(kind: type) -> dict[str, object]:
    if sys.version_info >= (3, 14):
        from annotationlib import Format, get_annotations

        return get_annotations(kind, format=Format.FORWARDREF)
    found = vars(kind).get("__annotations__")
    return found if isinstance(found, dict) else {}


def _has_pydantic_marks(kind: type, seen: set[int]) -> bool:
    if any(hasattr(kind, name) for name in (*_CLASS_MARKS, _SCHEMA_HOOK)):
        return True
    members = [member for base in kind.__mro__ for member in vars(base).values()]
    if dataclasses.is_dataclass(kind):
        members += [field.default for field in dataclasses.fields(kind)]
    if any(map(_is_from_pydantic, members)):
        return True
    return any(_mentions_pydantic(annotation, seen) for annotation in _field_types(kind))


def _mentions_pydantic(annotation: object, seen: set[int]) -> bool:
    """Whether an annotation holds a rule of Pydantic's that its value could not tell us."""
    if isinstance(annotation, (str, ForwardRef)):
        return False
    for metadata in getattr(annotation, "__metadata__", ()):
        if _is_from_pydantic(metadata) or hasattr(metadata, _SCHEMA_HOOK):
            return True
    if origin := get_origin(annotation):
        return any(_mentions_pydantic(part, seen) for part in (origin, *get_args(annotation)))
    if id(annotation) in seen:
        return False
    seen.add(id(annotation))
    if not isinstance(annotation, type):
        # An alias that was made by the `type` statement or by NewType stands for another type.
        meant = getattr(annotation, "__value__", None) or getattr(annotation, "__supertype__", None)
        return meant is not None and _mentions_pydantic(meant, seen)
    # The value of a TypedDict is a plain dict, and that of a NamedTuple is written as a list.
    return issubclass(annotation, (dict, tuple)) and _has_pydantic_marks(annotation, seen)


@lru_cache(maxsize=1024)
def is_written_by_pydantic(kind: type) -> bool:
    """Whether a class is a model, or a dataclass with anything of Pydantic's in its definition."""
    if "pydantic" not in sys.modules:
        return False
    return _is_model(kind) or (dataclasses.is_dataclass(kind) and _has_pydantic_marks(kind, set()))


@lru_cache(maxsize=1024)
def _serializer(kind: type) -> Callable[..., object]:
    serialize: Callable[..., object] = (
        import_module("pydantic").TypeAdapter(kind).serializer.to_python
    )
    return serialize


def dump(value: object, simplify: Simplify) -> object:
    """The JSON that Pydantic makes of it. `simplify` is for what a dataclass's rules leave open."""
    kind: type = type(value)
    try:
        if model_dump := getattr(value, "model_dump", None):
            return model_dump(mode="json")
        if _is_model(kind):
            return _dump_version_1(cast(_Version1Model, value), simplify)
        if model := getattr(kind, "__pydantic_model__", None):
            # Pydantic 1 keeps the rules of a dataclass in a model of the same fields.
            fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(kind)}
            return _dump_version_1(model.construct(**fields), simplify)
        return _serializer(kind)(value, mode="json", fallback=simplify)
    except (TypeError, ValueError, RuntimeError, AttributeError, NameError) as error:
        raise ValueError(f"is a value that Pydantic cannot write as JSON ({error})") from None


def _dump_version_1(model: _Version1Model, simplify: Simplify) -> object:
    def encode(value: object) -> object:
        # Pydantic 1 would write every field of a dataclass that the model holds.
        return simplify(value) if dataclasses.is_dataclass(value) else model.__json_encoder__(value)

    return json.loads(model.json(encoder=encode))
