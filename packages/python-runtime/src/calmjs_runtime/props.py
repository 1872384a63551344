"""An island's props as JSON, with the spellings of Django's encoder."""

from __future__ import annotations

import dataclasses
import datetime
import json
import math
from collections.abc import Mapping
from decimal import Decimal
from enum import Enum
from uuid import UUID

from .errors import SiteError
from .pydantic_values import dump, is_written_by_pydantic

_LARGEST_EXACT_INTEGER = 2**53
_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789", b"000000000")
# These classes go by name, so that none of their packages has to be installed or imported.
_LAZY_TEXT = {
    "babel.support.LazyProxy",
    "django.utils.functional.Promise",
    "flask_babel.speaklater.LazyString",
    "speaklater._LazyString",
}


class _NotJsonError(ValueError):
    """`reason` continues a sentence whose subject is the value."""

    def __init__(self, reason: str, next_step: str) -> None:
        super().__init__(f"{reason}. {next_step}")
        self.reason = reason


def _not_a_number(value: object) -> _NotJsonError:
    return _NotJsonError(f"is {value}, which JSON has no number for", "Give None or a string")


def _iso_duration(value: datetime.timedelta) -> str:
    length = abs(value)
    hours, rest = divmod(length.seconds, 3600)
    minutes, seconds = divmod(rest, 60)
    fraction = f".{length.microseconds:06}" if length.microseconds else ""
    sign = "" if length == value else "-"
    return f"{sign}P{length.days}DT{hours:02}H{minutes:02}M{seconds:02}{fraction}S"


def _iso_time(value: datetime.datetime | datetime.time) -> str:
    if isinstance(value, datetime.time) and value.utcoffset() is not None:
        raise _NotJsonError("is a time with a time zone and no date", "Give a datetime")
    text = value.isoformat(timespec="milliseconds" if value.microsecond else "seconds")
    return text.removesuffix("+00:00") + "Z" if text.endswith("+00:00") else text


def _simplify(value: object) -> object:
    """Takes a value that `json` cannot write one step towards one that it can."""
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, (datetime.datetime, datetime.time)):
        return _iso_time(value)
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        return _iso_duration(value)
    if isinstance(value, Decimal) and not value.is_finite():
        raise _not_a_number(value)
    kind: type = type(value)
    if is_written_by_pydantic(kind):
        return dump(value, _simplify)
    # A proxy, as Django's `csrf_token` is, passes for the type that it stands for.
    if isinstance(value, (Decimal, UUID, str)):
        return str(value)
    for container in (dict, list):
        if isinstance(value, container):
            return container(value)
    class_names = {f"{base.__module__}.{base.__name__}" for base in kind.__mro__}
    if class_names & _LAZY_TEXT:
        return str(value)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if "jinja2.runtime.Undefined" in class_names:
        raise _NotJsonError("is undefined", "Give the template that variable")
    raise _NotJsonError(
        f"is of the type {value.__class__.__name__}, which is not JSON",
        "Give a list or a dict of the values that the island needs",
    )


def _first_fault(value: object, path: str, ancestor_ids: tuple[int, ...]) -> str | None:
    """Says what is wrong with the first value that would not reach the browser as it is."""
    # A lazy proxy passes `isinstance`, but the encoder goes by its real type, so both are asked.
    kind = type(value)
    if value is None or issubclass(kind, str):
        return None
    if isinstance(value, int) and issubclass(kind, int):
        if abs(value) <= _LARGEST_EXACT_INTEGER:
            return None
        return f"{path} is an integer past 2**53, which JavaScript would round. Give a string"
    if isinstance(value, float) and issubclass(kind, float):
        return None if math.isfinite(value) else f"{path} {_not_a_number(value)}"
    if id(value) in ancestor_ids:
        return f"{path} contains itself. Give the values without the loop"

    if isinstance(value, dict) and issubclass(kind, dict):
        for key in value:
            if not isinstance(_plain_key(key), (str, int, float, type(None))):
                described = f"{key!r}, of the type {key.__class__.__name__}"
                return f"{path or 'dict'} has the key {described}. Give plain strings as keys"
        children = [(_member_path(path, key), item) for key, item in value.items()]
    elif isinstance(value, (list, tuple)) and issubclass(kind, (list, tuple)):
        children = [(f"{path}[{index}]", item) for index, item in enumerate(value)]
    else:
        try:
            children = [(path, _simplify(value))]
        except ValueError as error:
            return f"{path} {error}"
    for child_path, child in children:
        if fault := _first_fault(child, child_path, (*ancestor_ids, id(value))):
            return fault
    return None


def _plain_key(key: object) -> object:
    return key.value if isinstance(key, Enum) else key


def _with_plain_keys(value: object) -> object:
    """`json` lets us simplify no key, so for an enum as a key the whole value is copied."""
    kind = type(value)
    if value is None or issubclass(kind, (str, int, float)):
        return value
    if isinstance(value, dict):
        return {_plain_key(key): _with_plain_keys(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [*map(_with_plain_keys, value)]
    return _with_plain_keys(_simplify(value))


def _member_path(path: str, key: object) -> str:
    if not path:
        return str(key)
    return f"{path}.{key}" if isinstance(key, str) and key.isidentifier() else f"{path}[{key!r}]"


_encode = json.JSONEncoder(allow_nan=False, separators=(",", ":"), default=_simplify).encode


def merge_props(island: object, given: object, keywords: dict[str, object]) -> dict[str, object]:
    """The props of a tag: what follows the island's name, and then the keywords, which win."""
    if given is None:
        return keywords
    # A model may also be a Mapping, whose items would have the fields that it excludes.
    if isinstance(given, Mapping) and not hasattr(type(given), "__pydantic_serializer__"):
        return {**dict(given.items()), **keywords}
    return {**_as_props(island, given), **keywords}


def _has_long_number(text: str) -> bool:
    """Whether 16 digits stand in a row. A pattern takes several times as long to tell."""
    return b"0" * 16 in text.encode().translate(_DIGITS_AS_ZEROS)


def encode_props(island: object, props: dict[str, object]) -> str:
    """The JSON is ASCII, so that any text survives any encoding of the page."""
    # The encoder is fast but names no place, so the props are walked only when in doubt.
    try:
        text = _encode(props)
        fault = _first_fault(props, "", ()) if _has_long_number(text) else None
    except RecursionError:
        raise SiteError(f"the props of the island {island!r} are nested too deeply.") from None
    except (TypeError, ValueError):
        fault = _first_fault(props, "", ())
        if fault is None:
            # Only an enum as a key fails in the encoder and is no fault.
            return _encode(_with_plain_keys(props))
    if fault:
        raise SiteError(f"the island {island!r}: the prop {fault}.")
    return text


def _as_props(island: object, given: object) -> dict[str, object]:
    """The fields of a dataclass or a model that follows the island's name."""
    try:
        fields = _simplify(given)
    except ValueError as error:
        reason = error.reason if isinstance(error, _NotJsonError) else str(error)
    else:
        if isinstance(fields, dict):
            return fields
        reason = f"is of the type {given.__class__.__name__}"
    raise SiteError(
        f"the island {island!r}: what follows its name {reason}. "
        "Give a dict, a dataclass or a Pydantic model there, or keywords, as in items=items."
    )
