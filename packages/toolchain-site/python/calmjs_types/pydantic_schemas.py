"""The TypeScript for what Pydantic writes, by way of its JSON Schema."""

from __future__ import annotations

import enum
import json
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any, Literal, cast

from calmjs_runtime.pydantic_values import own_annotations
from pydantic import BaseModel, PydanticUndefinedAnnotation, PydanticUserError, TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, JsonRef
from pydantic_core import core_schema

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

_Schema = dict[str, Any]
"""A JSON Schema, whose keys depend on its type."""

_Given = Mapping[str, Any]
"""One of the many TypedDicts by which pydantic-core describes a type."""

_PARAMETER = "x-type-parameter"
_UNSENDABLE = "x-unsendable"
_SIMPLE = {"string": "string", "integer": "number", "number": "number", "boolean": "boolean"}


def _is_for_documents(function: object) -> bool:
    """Whether a schema's hook changes what an API's documents say, and not what is written."""
    return type(getattr(function, "__self__", None)).__name__ in (
        "SkipJsonSchema",
        "WithJsonSchema",
    )


class _DumpSchema(GenerateJsonSchema):
    """Describes `model_dump(mode="json")`, where Pydantic's own schema describes an API."""

    @property
    def mode(self) -> Literal["serialization"]:
        return "serialization"

    @property
    def by_alias(self) -> bool:
        return bool(getattr(self._config, "serialize_by_alias", False))

    @by_alias.setter
    def by_alias(self, _: bool) -> None:
        """Each model's own configuration decides."""

    def generate_inner(self, schema: _Given) -> _Schema:
        metadata = schema.get("metadata") or {}
        if hooks := metadata.get("pydantic_js_annotation_functions"):
            kept = [hook for hook in hooks if not _is_for_documents(hook)]
            schema = {**schema, "metadata": {**metadata, "pydantic_js_annotation_functions": kept}}
        return super().generate_inner(cast(Any, schema))

    def field_is_required(self, field: _Given, total: bool) -> bool:
        """A field with a default is written all the same."""
        is_missing = type(field.get("schema", {}).get("default")).__name__.lower() == "sentinel"
        if field.get("serialization_exclude_if") or is_missing:
            return False
        return bool(field["type"] != "typed-dict-field" or field.get("required", total))

    def default_schema(self, schema: _Given) -> _Schema:
        """Pydantic does not hold a default against the field's type."""
        inner = self.generate_inner(schema["schema"])
        return {"anyOf": [inner, {"type": "null"}]} if schema.get("default", ...) is None else inner

    def ser_schema(self, schema: _Given) -> _Schema | None:
        """A serializer with no return annotation may give anything."""
        home = str(getattr(schema.get("function"), "__module__", "pydantic"))
        if "return_schema" not in schema and home.partition(".")[0] != "pydantic":
            return {}
        return super().ser_schema(cast(Any, schema))

    def enum_schema(self, schema: _Given) -> _Schema:
        """A flag's value may be any combination of its members."""
        if issubclass(schema["cls"], enum.Flag):
            return {"type": "integer", "title": schema["cls"].__name__}
        return super().enum_schema(cast(Any, schema))

    def is_instance_schema(self, schema: _Given) -> _Schema:
        return {_UNSENDABLE: f"is of the type {getattr(schema['cls'], '__name__', schema['cls'])}"}

    def is_subclass_schema(self, schema: _Given) -> _Schema:
        return {_UNSENDABLE: "is a class"}

    def callable_schema(self, schema: _Given) -> _Schema:
        return {_UNSENDABLE: "is a function"}

    def handle_invalid_for_json_schema(self, schema: _Given, error_info: str) -> _Schema:
        """Such is a value that only a validator function describes."""
        return {}


@cache
def _placeholder(parameter: str) -> type:
    """A class that stands for a type variable, since Pydantic would write that as `Any`."""
    methods = {
        "__get_pydantic_core_schema__": classmethod(lambda *_: core_schema.any_schema()),
        "__get_pydantic_json_schema__": classmethod(lambda *_: {_PARAMETER: parameter}),
    }
    return type(parameter.removeprefix("$"), (), methods)


def _blame_field(kind: type) -> None:
    """Raises for the first field that Pydantic cannot take, which its own error does not name."""
    for owner in kind.__mro__:
        if owner.__module__.partition(".")[0] in ("pydantic", "builtins", "typing"):
            continue
        for name, annotation in own_annotations(owner).items():
            with in_field(name):
                hint: Any = evaluate(annotation, owner.__module__, names_in(owner))
                try:
                    TypeAdapter(hint)
                except PydanticUserError:
                    raise Unsendable(
                        f"is of the type {hint}, which Pydantic cannot write"
                    ) from None


def _has_own_dump(kind: type) -> bool:
    # SQLModel's method only passes its arguments on.
    home = getattr(getattr(kind, "model_dump", None), "__module__", "pydantic")
    return home.partition(".")[0] not in ("pydantic", "sqlmodel")


def _parts_of(value: object) -> Iterator[_Schema]:
    if isinstance(value, dict):
        yield value
        value = [*value.values()]
    if isinstance(value, list):
        for part in value:
            yield from _parts_of(part)


class SchemaWriter:
    def __init__(self, declarations: Declarations) -> None:
        self._declarations = declarations
        # One generator serves all models, so that each is described once.
        self._generator = _DumpSchema()
        self._has_parameters = False

    def declare(self, kind: type, parameters: Sequence[str]) -> str:
        if _has_own_dump(kind):
            raise Unsendable(
                "has a model_dump of its own, whose JSON is not known. Use serialize_by_alias, "
                "or a @model_serializer with a return type"
            )
        self._has_parameters = self._has_parameters or bool(parameters)
        try:
            if issubclass(kind, BaseModel):
                kind.model_rebuild()
            given: Any = kind
            filled = given[tuple(map(_placeholder, parameters))] if parameters else kind
            schema = self._generator.generate_inner(TypeAdapter(filled).core_schema)
        except (PydanticUndefinedAnnotation, PydanticUserError) as error:
            _blame_field(kind)
            raise Unsendable(f"cannot be described by Pydantic ({error.message})") from None
        if "$ref" in schema and not parameters:
            return self._reference(schema["$ref"], kind.__name__)
        return self._declarations.declare(
            kind, kind.__name__, lambda: self._write(schema), parameters
        )

    def _definition(self, reference: str) -> _Schema:
        return self._generator.get_schema_from_definitions(JsonRef(reference)) or {}

    def _parameters_under(self, reference: str) -> list[str]:
        references = [reference] if self._has_parameters else []
        found = set()
        for each in references:
            for part in _parts_of(self._definition(each)):
                if _PARAMETER in part:
                    found.add(part[_PARAMETER])
                if isinstance(part.get("$ref"), str) and part["$ref"] not in references:
                    references.append(part["$ref"])
        return sorted(found)

    def _reference(self, reference: str, usual_title: str = "Alias") -> str:
        definition = self._definition(reference)
        parameters = self._parameters_under(reference)
        title = definition.get("title", usual_title)
        name = self._declarations.declare(
            reference, title, lambda: self._write(definition), parameters
        )
        return with_arguments(name, parameters)

    def _write(self, schema: _Schema | bool) -> str:
        if isinstance(schema, bool):
            return "unknown" if schema else "never"
        if _UNSENDABLE in schema:
            raise Unsendable(
                f"{schema[_UNSENDABLE]}, which is not JSON. Exclude the field, or give it a "
                "serializer with a return type"
            )
        if _PARAMETER in schema:
            return str(schema[_PARAMETER])
        if "$ref" in schema:
            return self._reference(schema["$ref"])
        if "const" in schema or "enum" in schema:
            return union(map(json.dumps, schema.get("enum", [schema.get("const")])))
        if choices := schema.get("anyOf") or schema.get("oneOf"):
            return union(part for choice in choices for part in self._choices(choice))
        if "allOf" in schema:
            return " & ".join(f"({self._write(part)})" for part in schema["allOf"])
        kind = schema.get("type")
        if isinstance(kind, list):
            return union(self._write({**schema, "type": each}) for each in kind)
        if kind == "array":
            return self._array(schema)
        if kind == "object":
            return self._object(schema)
        return "null" if kind == "null" else _SIMPLE.get(str(kind), "unknown")

    def _choices(self, schema: _Schema) -> list[str]:
        """Those of a union inside another are listed with the others, so that none stands twice."""
        return [*map(self._write, schema.get("anyOf", [schema]))]

    def _array(self, schema: _Schema) -> str:
        if "prefixItems" not in schema and schema.get("maxItems") != 0:
            return array(self._write(schema.get("items", True)))
        items = [*map(self._write, schema.get("prefixItems", ()))]
        rest = [f"...{array(self._write(schema['items']))}"] if schema.get("items") else []
        return f"[{', '.join([*items, *rest])}]"

    def _keys(self, schema: Mapping[str, Any]) -> list[str] | None:
        if "$ref" in schema:
            return self._keys(self._definition(schema["$ref"]))
        keys = schema.get("enum", [schema["const"]] if "const" in schema else None)
        return keys and [key if isinstance(key, str) else json.dumps(key) for key in keys]

    def _object(self, schema: _Schema) -> str:
        others = schema.get("additionalProperties")
        if "properties" not in schema:
            values = [*schema.get("patternProperties", {}).values()] or [others or True]
            return record(
                union(map(self._write, values)), self._keys(schema.get("propertyNames", {}))
            )
        members = []
        for name, part in schema["properties"].items():
            with in_field(name):
                members.append(
                    Member(name, self._write(part), name not in schema.get("required", ()))
                )
        return f"{object_type(members)} & {record('unknown')}" if others else object_type(members)
