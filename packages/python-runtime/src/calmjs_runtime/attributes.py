"""The attributes that a tag is given, and the elements that get each."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Optional

from .errors import SiteError
from .markup import MARK, Kind

Attributes = dict[str, Optional[str]]

_NAME = re.compile(r"[a-z][a-z0-9:.-]*")
_RESERVED = {"as", "crossorigin", "href", "integrity", "nonce", "rel", "src", "type", MARK}
_FOR_STYLESHEETS = {"disabled", "media", "title"}
_FOR_SCRIPTS = {"async", "defer", "nomodule"}
_FOR_FETCHING = {"fetchpriority", "referrerpolicy"}


def parse_attributes(keywords: Mapping[str, object]) -> Attributes:
    """True gives a bare attribute, whose value here is None. False and None give none."""
    attributes: Attributes = {}
    for keyword, value in keywords.items():
        # `async_` and `class_` are how Python spells its own keywords.
        name = keyword.removesuffix("_").replace("_", "-").lower()
        if not _NAME.fullmatch(name):
            raise SiteError(
                f"{keyword!r} is not the name of an attribute. Write one such as data_theme."
            )
        if name in _RESERVED:
            raise SiteError(
                f"a tag cannot be given {keyword}, because calmjs decides that attribute. "
                "Leave it out, or write an element of your own with `calmjs_url`."
            )
        if value is not None and value is not False:
            attributes[name] = None if value is True else str(value)
    return attributes


def attributes_for(kind: Kind, attributes: Attributes, is_last: bool) -> Attributes:
    """Those that one of a tag's elements gets. An id has to be unique, so only the last has it."""
    if kind in ("preload", "style preload"):
        return {name: value for name, value in attributes.items() if name in _FOR_FETCHING}
    for_other_kind = _FOR_SCRIPTS if kind == "stylesheet" else _FOR_STYLESHEETS
    return {
        name: value
        for name, value in attributes.items()
        if name not in for_other_kind and (is_last or name != "id")
    }
