"""Classes of every kind that a script can import, for types.test.ts."""

from __future__ import annotations

import dataclasses
import datetime
import enum
import ipaddress
import pathlib
import uuid
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import (
    Annotated,
    Any,
    ClassVar,
    Generic,
    Literal,
    NamedTuple,
    NewType,
    Optional,
    TypeVar,
    Union,
)

import pydantic
from pydantic.alias_generators import to_camel
from pydantic.json_schema import SkipJsonSchema
from typing_extensions import NotRequired, TypeAliasType, TypedDict

T = TypeVar("T")
Id = NewType("Id", int)
Json = Union[int, str, None, list["Json"], dict[str, "Json"]]
Pair = TypeAliasType("Pair", tuple[T, T], type_params=(T,))


class Size(enum.Enum):
    SMALL = "s"
    LARGE = 2


class Rights(enum.Flag):
    READ = 1
    WRITE = 2


class Point(NamedTuple):
    x: float
    label: Optional[str]  # noqa: UP045


class Options(TypedDict):
    mode: Literal["a", 'b"', 3, True, None, Size.SMALL]
    extra: NotRequired[Decimal]


class MoreOptions(Options, total=False):
    when: datetime.date


@dataclasses.dataclass
class Box(Generic[T]):
    items: Sequence[T]


@dataclasses.dataclass
class Record(Box[Decimal]):
    id: Id
    key: uuid.UUID
    at: datetime.datetime | datetime.timedelta
    rights: Rights
    by_size: dict[Size, Point]
    by_number: Mapping[int, tuple[bool, ...]]
    options: MoreOptions
    data: Json
    pair: Pair[Size]
    parent: Record | None
    count: ClassVar[int] = 0


class Circle(pydantic.BaseModel):
    model_config = pydantic.ConfigDict(alias_generator=to_camel, populate_by_name=True)
    kind: Literal["circle"] = "circle"
    line_width: Decimal


class Square(pydantic.BaseModel):
    model_config = pydantic.ConfigDict(
        alias_generator=to_camel, populate_by_name=True, serialize_by_alias=True
    )
    kind: Literal["square"] = "square"
    side_length: int
    inner: Circle | None


Shape = Annotated[Union[Circle, Square], pydantic.Field(discriminator="kind")]


class Page(pydantic.BaseModel, Generic[T]):
    rows: list[T]
    next: Page[T] | None = None


class Product(pydantic.BaseModel):
    price: Decimal
    cost: int = pydantic.Field(exclude=True)
    note: str | None = pydantic.Field(exclude_if=lambda note: note is None)
    undocumented: SkipJsonSchema[int]
    tags: set[int]
    rights: Rights
    shape: Shape
    by_size: dict[Size, tuple[int, str]]
    at: datetime.datetime
    path: pathlib.PurePosixPath
    address: ipaddress.IPv4Address
    options: Options
    anything: Any
    parts: list[Product]

    @pydantic.field_serializer("at")
    def as_number(self, at) -> float:
        return at.timestamp()

    @pydantic.computed_field
    def label(self) -> str:
        return "label"


class Circles(pydantic.RootModel[list[Circle]]):
    pass


CirclePage = Page[Circle]


@dataclasses.dataclass
class Basket:
    page: Page[Product]
    box: Box[Shape]


@dataclasses.dataclass
class Guarded:
    shown: Decimal
    secret: Annotated[str, pydantic.Field(exclude=True)]
