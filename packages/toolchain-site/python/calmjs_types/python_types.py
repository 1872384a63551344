"""The TypeScript for an annotation, by the rules of the encoder in calmjs_runtime/props.py."""

from __future__ import annotations

import dataclasses
import datetime
import enum
import json
from collections import abc
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, ForwardRef, NamedTuple, TypeVar, get_args, get_origin
from uuid import UUID

from calmjs_runtime.pydantic_values import is_written_by_pydantic, own_annotations

from .declarations import (
    Declarations,
    Member,
    Unsendable,
    array,
    in_field,
    object_type,
    record,
    union,
    with_arguments,
)
from .hints import evaluate, names_in

if TYPE_CHECKING:
    from .pydantic_schemas import SchemaWriter

_TEXTS = (str, Decimal, UUID, datetime.date, datetime.time, datetime.timedelta)
_LAZY_TEXTS = {"Promise", "LazyProxy", "LazyString"}
_ARRAYS = (list, abc.Sequence, abc.MutableSequence, abc.Collection, abc.Iterable)
_RECORDS = (abc.Mapping, abc.MutableMapping)
_TRANSPARENT = {"Annotated", "Final", "NotRequired", "ReadOnly", "Required"}


class _Scope(NamedTuple):
    """Where an annotation is written."""

    module: str
    variables: abc.Mapping[object, str] = {}
    """The TypeScript for each type variable, and under the key "Self" for the class."""


class _Field(NamedTuple):
    annotation: object
    owner: type
    scope: _Scope


def _special_name(form: object) -> str:
    """The name of a form of `typing`, of which typing_extensions may have its own copy."""
    module = getattr(form, "__module__", "")
    if module not in ("typing", "typing_extensions", "types") or get_origin(form):
        return ""
    return str(getattr(form, "_name", None) or getattr(form, "__name__", ""))


def _is_typed_dict(kind: type) -> bool:
    return issubclass(kind, dict) and hasattr(kind, "__required_keys__")


def _is_named_tuple(kind: type) -> bool:
    return issubclass(kind, tuple) and hasattr(kind, "_fields")


def _is_alias(value: object) -> bool:
    """Whether it was made by the `type` statement."""
    return type(value).__name__ == "TypeAliasType"


def is_exportable(value: object) -> bool:
    if not isinstance(value, type) or get_origin(value):
        return _is_alias(value)
    is_record = dataclasses.is_dataclass(value) or _is_typed_dict(value) or _is_named_tuple(value)
    return is_record or issubclass(value, enum.Enum) or hasattr(value, "__pydantic_serializer__")


def _variables_of(generic: object) -> tuple[object, ...]:
    found = getattr(generic, "__type_params__", ()) or getattr(generic, "__parameters__", ())
    metadata = getattr(generic, "__pydantic_generic_metadata__", None)
    return tuple(metadata["parameters"] if metadata else found)


def _parameter(variable: object) -> str:
    """The sign keeps it apart from any class's name."""
    return f"${getattr(variable, '__name__', '')}"


def _is_optional(hint: object, is_by_default: bool) -> bool:
    """A TypedDict cannot see `NotRequired` in a postponed annotation, so this looks for itself."""
    form = _special_name(get_origin(hint))
    if form in ("NotRequired", "Required"):
        return form == "NotRequired"
    return _is_optional(get_args(hint)[0], is_by_default) if form in _TRANSPARENT else is_by_default


class AnnotationWriter:
    def __init__(self, declarations: Declarations) -> None:
        self._declarations = declarations

    @cached_property
    def _schemas(self) -> SchemaWriter:
        from .pydantic_schemas import SchemaWriter

        return SchemaWriter(self._declarations)

    def export(self, name: str, value: object, module: str) -> str:
        """Declares a module's class or alias, and gives the name that it has in TypeScript."""
        if is_exportable(value):
            return self._declare(value)
        variables = {it: _parameter(it) for it in _variables_of(value)}
        scope = _Scope(module, {**variables})
        return self._declarations.declare(
            (module, name), name, lambda: self._write(value, scope), [*variables.values()]
        )

    def _write(self, hint: object, scope: _Scope) -> str:
        origin, arguments = get_origin(hint), get_args(hint)
        form = _special_name(origin or hint)
        if hint is None or hint is type(None):
            return "null"
        if form == "Any" or hint is object:
            return "unknown"
        if form in ("Never", "NoReturn"):
            return "never"
        if form == "LiteralString":
            return "string"
        if form == "Self":
            return scope.variables.get("Self", "unknown")
        if form in _TRANSPARENT:
            return self._write(arguments[0], scope) if arguments else "unknown"
        if form in ("Union", "UnionType"):
            return union(self._write(it, scope) for it in arguments)
        if form == "Literal":
            return union(map(self._value, arguments))
        if isinstance(hint, TypeVar):
            return scope.variables.get(hint, "unknown")
        if isinstance(hint, (str, ForwardRef)):
            return self._forward(getattr(hint, "__forward_arg__", hint), scope)
        if hasattr(hint, "__supertype__"):
            return self._write(hint.__supertype__, scope)
        if is_exportable(origin or hint):
            name = self._declare(origin or hint)
            return with_arguments(name, [self._write(it, scope) for it in arguments])
        return self._built_in(hint, scope)

    def _forward(self, text: object, scope: _Scope) -> str:
        """Evaluating leaves a name as it is only where an alias refers to itself."""

        def body() -> str:
            return self._write(evaluate(text, scope.module, {}), _Scope(scope.module))

        return self._declarations.declare((scope.module, text), str(text), body)

    def _built_in(self, hint: object, scope: _Scope) -> str:
        kind, arguments = get_origin(hint) or hint, get_args(hint)
        if not isinstance(kind, type):
            raise Unsendable(f"is {hint!r}, which is no type that JSON has")
        if is_written_by_pydantic(kind):
            raise Unsendable("is a model of Pydantic 1, whose JSON is not known. Use Pydantic 2")
        if kind is bool:
            return "boolean"
        if issubclass(kind, (int, float)):
            return "number"
        if issubclass(kind, _TEXTS) or any(it.__name__ in _LAZY_TEXTS for it in kind.__mro__):
            return "string"
        if issubclass(kind, tuple) and (arguments or _is_empty_tuple(hint)):
            if arguments[-1:] == (...,):
                return array(self._write(arguments[0], scope))
            return f"[{', '.join(self._write(it, scope) for it in arguments if it != ())}]"
        if kind in _ARRAYS or issubclass(kind, (list, tuple)):
            return array(self._write(arguments[0], scope) if arguments else "unknown")
        if kind in _RECORDS or issubclass(kind, dict):
            # A Counter has only the type of its keys.
            key, value = (*arguments, int)[:2] if arguments else (str, object)
            return record(self._write(value, scope), self._keys(key))
        raise Unsendable(
            f"is of the type {kind.__name__}, which is not JSON. "
            "Declare a list, a dataclass or a TypedDict of the values that the island needs"
        )

    def _keys(self, hint: object) -> list[str] | None:
        """The keys that a dict can have in JSON, or None for any text."""
        form, arguments = _special_name(get_origin(hint) or hint), get_args(hint)
        if form in _TRANSPARENT or hasattr(hint, "__supertype__") or _is_alias(hint):
            meant = getattr(hint, "__supertype__", None) or getattr(hint, "__value__", None)
            return self._keys(arguments[0] if arguments else meant)
        if form in ("Union", "UnionType"):
            lists = [self._keys(it) for it in arguments]
            return None if None in lists else [key for keys in lists for key in keys or ()]
        if form == "Literal":
            return [*map(_key, arguments)]
        if not isinstance(hint, type) or form == "Any":
            if get_origin(hint):
                raise Unsendable(f"has keys of the type {hint}. Declare them as str")
            return None
        if issubclass(hint, enum.Enum) and not issubclass(hint, enum.Flag):
            return [*map(_key, hint)]
        if issubclass(hint, (str, int, float, type(None), enum.Flag)) or hint is object:
            return None
        raise Unsendable(f"has keys of the type {hint.__name__}. Declare them as str")

    def _value(self, value: object) -> str:
        """The type of one value of a `Literal` or an enum."""
        if isinstance(value, enum.Enum):
            return self._value(value.value)
        if isinstance(value, (list, tuple)):
            return f"[{', '.join(map(self._value, value))}]"
        if value is None or isinstance(value, (str, int, float)):
            return json.dumps(value)
        return self._write(type(value), _Scope(type(value).__module__))

    def _declare(self, named: object) -> str:
        variables = {it: _parameter(it) for it in _variables_of(named)}
        parameters = [*variables.values()]
        title = str(getattr(named, "__name__", ""))
        if isinstance(named, type) and is_written_by_pydantic(named):
            return self._schemas.declare(named, parameters)

        def body() -> str:
            own = with_arguments(self._declare(named), parameters)
            scope = _Scope(named.__module__, {**variables, "Self": own})
            if isinstance(named, type):
                return self._class(named, scope)
            return self._write(getattr(named, "__value__", None), scope)

        return self._declarations.declare(named, title, body, parameters)

    def _fields(self, kind: type, scope: _Scope) -> dict[str, _Field]:
        """Each annotation, with its class and the type arguments which that class is given."""
        fields: dict[str, _Field] = {}
        for base in reversed(vars(kind).get("__orig_bases__", kind.__bases__)):
            origin = get_origin(base) or base
            if isinstance(origin, type) and origin.__module__ not in ("builtins", "typing"):
                given = [self._write(it, scope) for it in get_args(base)]
                variables = {
                    "Self": scope.variables["Self"],
                    **dict(zip(_variables_of(origin), given)),
                }
                fields.update(self._fields(origin, _Scope(origin.__module__, variables)))
        for name, annotation in own_annotations(kind).items():
            # A TypedDict lists the annotations of its bases among its own.
            is_inherited = name in fields and fields[name].annotation is annotation
            if not (is_inherited and _is_typed_dict(kind)):
                fields[name] = _Field(annotation, kind, scope)
        return fields

    def _class(self, kind: type, scope: _Scope) -> str:
        if issubclass(kind, enum.Flag):
            return "number"
        if issubclass(kind, enum.Enum):
            return union(map(self._member_value, kind))
        fields = self._fields(kind, scope)

        def member(name: str, default: object = ...) -> Member:
            annotation, owner, where = fields.get(name, _Field(object, kind, scope))
            with in_field(name):
                hint = evaluate(annotation, owner.__module__, names_in(owner))
                written = self._write(hint, where)
            if default is None and "null" not in written.split(" | "):
                written += " | null"
            is_optional = _is_optional(hint, name in getattr(kind, "__optional_keys__", ()))
            return Member(name, written, is_optional)

        if dataclasses.is_dataclass(kind):
            return object_type(member(it.name, it.default) for it in dataclasses.fields(kind))
        if _is_typed_dict(kind):
            return object_type(map(member, fields))
        return f"[{', '.join(member(name).type for name in getattr(kind, '_fields', ()))}]"

    def _member_value(self, member: enum.Enum) -> str:
        with in_field(member.name):
            return self._value(member)


def _is_empty_tuple(hint: object) -> bool:
    return get_origin(hint) is tuple and getattr(hint, "__args__", None) == ()


def _key(value: object) -> str:
    plain = value.value if isinstance(value, enum.Enum) else value
    if plain is not None and not isinstance(plain, (str, int, float)):
        raise Unsendable(f"has the key {value!r}, which JSON cannot have. Declare the keys as str")
    return plain if isinstance(plain, str) else json.dumps(plain)
