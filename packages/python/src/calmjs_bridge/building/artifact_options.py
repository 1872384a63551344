"""`[tool.calmjs.artifacts."widget.js"]`: artifacts that are declared by their options."""

from __future__ import annotations

import difflib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass

from ..errors import BridgeError

OPTIONS_FILE = "calmjs_artifact_options.json"
BUNDLE_BUILDER = "calmjs.site.artifact:bundle"

_DEFAULTS: dict[str, object] = {"format": "esm", "minify": True, "source_map": False}
_KEYS = ("entry", *_DEFAULTS)
_FORMATS = ("esm", "umd")
# It becomes the name of an entry point, and a path on every system.
_NAME = re.compile(r"(\w[\w.@+-]*/)*\w[\w.@+-]*")
_EXAMPLE = '\n\n    [tool.calmjs.artifacts."widget.js"]\n    entry = "widget/main"'


@dataclass(frozen=True)
class DeclaredArtifact:
    builder: str
    options: dict[str, object]


def _check_name(name: str, given: Mapping[str, object], place: str) -> None:
    for inner, value in given.items():
        if isinstance(value, Mapping) and inner not in _KEYS:
            raise BridgeError(f"{place}: in TOML a name with a dot needs quotes:{_EXAMPLE}")
    if not _NAME.fullmatch(name):
        raise BridgeError(f"{place}: the name must be a plain file name")


def _bundle_options(name: str, values: dict[str, object], place: str) -> dict[str, object]:
    if not name.endswith((".js", ".mjs")):
        raise BridgeError(
            f"{place}: the name of a bundle ends in .js or .mjs, and its stylesheet is written "
            "beside it. For another kind of artifact, name its builder"
        )
    for key in sorted(values.keys() - set(_KEYS)):
        near = "".join(f" (is it {item}?)" for item in difflib.get_close_matches(key, _KEYS, 1))
        raise BridgeError(f"{place} has no key {key}{near}; it takes {', '.join(_KEYS)}")
    options = {**_DEFAULTS, **values}
    entry = options.get("entry")
    if not isinstance(entry, str) or not entry.strip():
        raise BridgeError(f"{place} needs an entry, the name of the module to bundle:{_EXAMPLE}")
    if entry.startswith((".", "/")) or "\\" in entry:
        raise BridgeError(
            f"{place}: entry is an import name, not a path such as {entry!r}. For main.ts in the "
            'front-end folder that is declared as widget, write "widget/main"'
        )
    if options["format"] not in _FORMATS:
        raise BridgeError(f'{place}: format must be "esm" or "umd", not {options["format"]!r}')
    for key in ("minify", "source_map"):
        if not isinstance(options[key], bool):
            raise BridgeError(f"{place}: {key} must be true or false, not {options[key]!r}")
    return {key: options[key] for key in _KEYS}


def _artifact(name: str, given: object) -> DeclaredArtifact:
    place = f"[tool.calmjs.artifacts.{json.dumps(name, ensure_ascii=False)}] in pyproject.toml"
    if not isinstance(given, Mapping):
        raise BridgeError(f"{place} must be a table, not {given!r}:{_EXAMPLE}")
    values = {key.replace("-", "_"): value for key, value in given.items()}
    _check_name(name, values, place)
    builder = values.pop("builder", BUNDLE_BUILDER)
    if not isinstance(builder, str) or not re.fullmatch(r"[\w.]+:[\w.]+", builder):
        raise BridgeError(
            f'{place}: builder must be a name such as "calmjs.sassy.artifact:complete_css", '
            f"not {builder!r}"
        )
    if builder == BUNDLE_BUILDER:
        return DeclaredArtifact(builder, _bundle_options(name, values, place))
    # Which options there are is for that builder's toolchain to say.
    for key, value in values.items():
        if not isinstance(value, (str, bool)):
            raise BridgeError(f"{place}: {key} must be a string, true or false, not {value!r}")
    return DeclaredArtifact(builder, values)


def parse_artifact_options(table: object) -> dict[str, DeclaredArtifact]:
    if not isinstance(table, Mapping):
        raise BridgeError(f"tool.calmjs.artifacts in pyproject.toml must be a table:{_EXAMPLE}")
    return {name: _artifact(name, given) for name, given in table.items()}
