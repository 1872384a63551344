"""Prints TypeScript that gives each type what a tag sends for random values of its class."""

import dataclasses
import datetime
import enum
import ipaddress
import pathlib
import random
import typing
import uuid
from decimal import Decimal

import schemas
from calmjs_runtime.props import encode_props

rng = random.Random(1)
SIMPLE = {
    int: [0, -7, 2**40],
    float: [0.5, 1e300],
    bool: [True, False],
    str: ["", "é</script>"],
    type(None): [None],
    typing.Any: [1, [None]],
    Decimal: [Decimal("1.50"), Decimal(3)],
    uuid.UUID: [uuid.UUID(int=1)],
    datetime.date: [datetime.date(2024, 2, 29)],
    datetime.datetime: [datetime.datetime(2024, 2, 29, 1, 2, 3, 4000)],
    datetime.timedelta: [datetime.timedelta(hours=-1)],
    pathlib.PurePosixPath: [pathlib.PurePosixPath("a/b")],
    ipaddress.IPv4Address: [ipaddress.IPv4Address(1)],
    schemas.Rights: [schemas.Rights(0), schemas.Rights(3)],
}


def instance(kind, variable, depth):
    if hasattr(kind, "model_fields"):
        hints = {name: field.annotation for name, field in kind.model_fields.items()}
    else:
        hints = typing.get_type_hints(kind, vars(schemas), include_extras=True)
    if dataclasses.is_dataclass(kind):
        hints = {field.name: hints[field.name] for field in dataclasses.fields(kind)}
    if issubclass(kind, dict):
        hints = {name: it for name, it in hints.items() if name == "mode" or rng.random() < 0.5}
    return kind(**{name: sample(hint, variable, depth + 1) for name, hint in hints.items()})


def sample(hint, variable=Decimal, depth=0):
    """`variable` is the type that `T` stands for."""
    origin, parts = typing.get_origin(hint), typing.get_args(hint)
    name = getattr(origin, "__name__", None) or getattr(origin, "_name", None)
    some = range(rng.randrange(3) if depth < 4 else 0)

    def part(index):
        return sample(parts[index], variable, depth + 1)

    if hint is schemas.T:
        return sample(variable, depth=depth)
    if isinstance(hint, (str, typing.ForwardRef)):
        return sample(schemas.Json, depth=depth + 1)
    if hasattr(hint, "__supertype__"):
        return sample(hint.__supertype__)
    if name == "Literal":
        return rng.choice(parts)
    if name in ("Union", "UnionType"):
        return None if depth > 3 and type(None) in parts else part(rng.randrange(len(parts)))
    if name in ("Annotated", "NotRequired"):
        return part(0)
    if name == "Pair":
        return part(0), part(0)
    if name == "tuple":
        return tuple(part(0) for _ in some) if ... in parts else (part(0), part(1))
    if name in ("list", "Sequence", "set"):
        return (set if name == "set" else list)(part(0) for _ in some)
    if name in ("dict", "Mapping"):
        return {part(0): part(1) for _ in some}
    if origin:
        return instance(origin, parts[0], depth)
    if hint in SIMPLE:
        return rng.choice(SIMPLE[hint])
    if not isinstance(hint, type):  # It is Pydantic's mark for the `Page[T]` inside `Page`.
        return {"rows": []}
    return rng.choice([*hint]) if issubclass(hint, enum.Enum) else instance(hint, variable, depth)


HINTS = {
    **{f"S.{name}": getattr(schemas, name) for name in ("Size", "Json", "Shape", "Record")},
    **{f"S.{name}": getattr(schemas, name) for name in ("Product", "Basket", "Guarded")},
    "S.Page<S.Circle>": schemas.Page[schemas.Circle],
    "S.CirclePage": schemas.CirclePage,
    "S.Circles": schemas.Circles,
    "S.Box<S.Point>": schemas.Box[schemas.Point],
}
print("import type * as S from '@py/schemas';")
for index, (written, hint) in enumerate(HINTS.items()):
    sent = (encode_props("Any", {"it": sample(hint)}) for _ in range(15))
    print(f"export const values{index}: {{ it: {written} }}[] = [{', '.join(sent)}];")
