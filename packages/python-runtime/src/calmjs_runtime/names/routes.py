"""The terms in which each framework's routes are described to `url` of `calmjs/urls`.

The browser's side is client/names/urls.ts in the site toolchain.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Protocol, TypedDict, Union

from .patterns import javascript_pattern

Scalar = Union[str, int, float, bool, None]


class Conversion(TypedDict, total=False):
    pattern: str
    """A JavaScript pattern that the text has to match, after the edits."""
    edits: list[tuple[str, str]]
    """Each is a JavaScript pattern, and what replaces its first match."""


class Parameter(Conversion, total=False):
    name: str
    isText: bool
    """Python would turn a number into other text, by code that a browser cannot run."""
    isNumber: bool
    """Only a number fits. This is for the type checker."""
    digits: int
    """The value is a number, which is written with so many decimals before the edits."""


Parts = list[Union[str, Parameter]]


class Route(Conversion, total=False):
    parts: Parts
    """The whole address, before quoting."""
    fixed: dict[str, Scalar]
    """Arguments that are in no part. They may be given only with these values."""
    defaults: dict[str, Scalar]
    """The values of arguments that are not given."""
    hasQuery: bool
    """Any other argument goes into the query string, or is an option of Flask's `url_for`."""
    origin: str
    """What the option `_external` puts before the parts."""
    methods: list[str]
    """The values that the option `_method` may have."""


class Urls(Hashable, Protocol):
    """An application's routes as one request sees them. Equal values give equal routes."""

    def routes(self, name: str) -> list[Route]:
        """Those of this name, in the order in which they are tried."""

    def names(self) -> set[str]:
        """Every name that has a route."""


SIGNED_DIGITS = "^-?[0-9]+$"
WITHOUT_LEADING_ZEROS = ("^(-?)0+(?=[0-9])", "$1")
HOST_LABEL = "^[A-Za-z0-9-]+$"
"""A parameter in a host's name takes one label, so that its value cannot end the name early."""
PATH_PARAMETERS: dict[str, Parameter] = {
    "str": {"pattern": "^[^/]+$"},
    "path": {},
    "int": {"isNumber": True, "edits": [WITHOUT_LEADING_ZEROS], "pattern": "^[0-9]+$"},
    "float": {"isNumber": True, "digits": 20, "edits": [(r"\.?0*$", "")], "pattern": "^[0-9.]+$"},
    "uuid": {"pattern": "^[0-9A-Fa-f]{8}(-?[0-9A-Fa-f]{4}){4}[0-9A-Fa-f]{8}$"},
}
"""The kinds of parameter in a path such as `/items/{pk:int}`, as Starlette writes their values."""


def is_scalar(value: object) -> bool:
    return value is None or type(value) in (str, int, float, bool)


def whole(pattern: str) -> str:
    """The JavaScript pattern for a text that this Python pattern matches in full."""
    return javascript_pattern(rf"\A(?:{pattern})\Z")


def zero_padding(width: int) -> list[tuple[str, str]]:
    """The edits that do to an integer what `str.zfill` does."""
    return [
        ("^(-?)(?=[0-9]+$)", "$&" + "0" * width),
        (f"^0*(?=[0-9]{{{width},}}$)", ""),
        (f"^-0*(?=[0-9]{{{max(width - 1, 1)},}}$)", "-"),
    ]


def custom_parameter(name: str, to_text: Callable[[int], object]) -> Parameter:
    """For a converter of the application's, whose code a browser cannot run.

    A script gives the text that the address shows. It may give a number too, if the converter
    keeps the digits of two samples, with or without padding, or if it refuses numbers.
    """
    try:
        short = str(to_text(7))
        long = str(to_text(1234567))
    except Exception:
        return {"name": name}
    width = len(short)
    if (short, long) != ("7".zfill(width), "1234567".zfill(width)):
        return {"name": name, "isText": True}
    return {"name": name, "edits": zero_padding(width)} if width > 1 else {"name": name}


def split_format(pieces: Sequence[str], parameter: Callable[[str], Parameter]) -> Parts:
    """`pieces` are text and the names of parameters in turn, as `re.split` gives them."""
    return [parameter(piece) if index % 2 else piece for index, piece in enumerate(pieces) if piece]
