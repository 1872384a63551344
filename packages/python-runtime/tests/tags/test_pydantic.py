"""What Pydantic excludes or rewrites is not sent as it stands."""

import dataclasses
import datetime
import sys
from collections.abc import Mapping
from typing import Annotated, Any, Generic, NamedTuple, Optional, TypeVar

import pydantic
import pydantic.v1
import pytest
from built_site import islands
from calmjs_runtime import SiteError
from pydantic import Field, PlainSerializer, field_serializer, model_serializer
from typing_extensions import NotRequired, TypeAliasType, TypedDict

SECRET = "not for pages"
Hidden = Annotated[str, Field(exclude=True)]
Item = TypeVar("Item")


@pydantic.dataclasses.dataclass
class ByField:
    name: str
    token: str = Field(exclude=True)


@pydantic.dataclasses.dataclass(frozen=True)
class ByAnnotation:
    name: str
    token: Hidden


@pydantic.v1.dataclasses.dataclass
class Version1:
    name: str
    token: str = pydantic.v1.Field(exclude=True)


@dataclasses.dataclass
class PlainByField:
    name: str
    token: str = Field(exclude=True)


@dataclasses.dataclass
class PlainByAnnotation:
    name: str
    token: "Hidden"


@dataclasses.dataclass
class PlainChild(PlainByAnnotation):
    pass


@dataclasses.dataclass
class PlainBySerializer:
    name: str
    token: str

    @model_serializer
    def public(self):
        return {"name": self.name}


class MappingModel(pydantic.BaseModel, Mapping):
    name: str
    token: Hidden

    def __getitem__(self, key):
        return vars(self)[key]

    def __iter__(self):
        return iter(vars(self))

    def __len__(self):
        return 2


@dataclasses.dataclass
class Holder:
    held: object


@pytest.fixture
def sent(site):
    return lambda *props, **keywords: islands(site.island("Cart", *props, **keywords))[0]["props"]


@pytest.mark.parametrize(
    "kind",
    [
        ByField,
        ByAnnotation,
        Version1,
        PlainByField,
        PlainByAnnotation,
        PlainChild,
        PlainBySerializer,
        MappingModel,
    ],
)
def test_an_excluded_field_is_absent_wherever_the_value_stands(sent, kind):
    user = kind(name="a", token=SECRET)
    assert sent(user) == {"name": "a"}
    assert sent(rows=[{"by": Holder((user,))}]) == {"rows": [{"by": {"held": [{"name": "a"}]}}]}


def test_a_model_keeps_the_rules_of_a_dataclass_that_it_holds_untyped(sent):
    day = datetime.date(2030, 1, 2)
    for library, kind in ((pydantic, ByField), (pydantic.v1, Version1)):
        model = library.create_model("Page", held=(Any, ...))
        page = model(held=[day, Holder(kind("a", SECRET))])
        assert sent(page) == {"held": ["2030-01-02", {"held": {"name": "a"}}]}


class Login(TypedDict):
    name: str
    token: NotRequired[Hidden]


class Session(TypedDict):
    login: Login
    earlier: NotRequired["Session"]


class Pair(NamedTuple):
    login: Login


@dataclasses.dataclass
class Box(Generic[Item]):
    item: Item


@pytest.mark.parametrize(
    ("annotation", "around", "written"),
    [
        (Login, lambda it: it, None),
        (Optional[list[Login]], lambda it: [it], None),
        (TypeAliasType("Logins", dict[str, Login]), lambda it: {"a": it}, None),
        (Session, lambda it: {"login": it}, None),
        (Pair, Pair, lambda it: [it]),
        (Box[Login], Box, lambda it: {"item": it}),
    ],
)
def test_a_dataclass_applies_the_rules_of_the_types_that_it_names(
    sent, annotation, around, written
):
    kind = dataclasses.make_dataclass("Page", [("value", annotation)])
    value = kind(around({"name": "a", "token": SECRET}))
    assert sent(value) == {"value": (written or around)({"name": "a"})}


def test_serializers_and_the_fields_of_a_subclass_are_kept(sent):
    @dataclasses.dataclass
    class Card(ByField):
        number: Annotated[str, PlainSerializer(lambda it: it[-2:])] = "1234"
        code: str = "567"

        @field_serializer("code")
        def masked(self, _):
            return "***"

    assert sent(Card("a", SECRET)) == {"name": "a", "number": "34", "code": "***"}


def test_a_dataclass_without_pydantics_rules_keeps_our_spellings(sent):
    @dataclasses.dataclass
    class Visit:
        user: ByField
        at: "OnlyForTypeCheckers"  # noqa: F821

    visit = Visit(ByField("a", SECRET), datetime.time(1, 2, 3, 456789))
    assert sent(visit) == {"user": {"name": "a"}, "at": "01:02:03.456"}


def test_a_rule_that_cannot_be_read_or_applied_is_an_error(sent):
    unread = dataclasses.make_dataclass("User", [("token", "Annotated[str, Absent(exclude=1)]")])
    with pytest.raises(SiteError, match="the prop user has the field token, which may be excluded"):
        sent(user=unread(SECRET))
    unknown = dataclasses.make_dataclass("User", [("token", Hidden), ("module", type(sys))])
    with pytest.raises(SiteError, match="the prop user is a value that Pydantic cannot write"):
        sent(user=unknown(SECRET, sys))
