"""`[tool.calmjs.artifacts."widget.js"]`: artifacts that are declared by their options."""

from __future__ import annotations

import difflib
import json
import posixpath
import re
from collections.abc import Mapping
from dataclasses import dataclass

from ..errors import BridgeError

OPTIONS_FILE = "calmjs_artifact_options.json"
BUNDLE_BUILDER = "calmjs.site.artifact:bundle"

_DEFAULTS: dict[str, object] = {"format": "esm", "minify": True, "source_map": False}
_KEYS = ("entry", *_DEFAULTS, "into", "assets", "global", "externals")
_SCRIPT_KEYS = ("format", "global", "externals")
_CHOICES = {"format": ("esm", "iife", "umd"), "assets": ("inline", "files")}
# It becomes the name of an entry point, and a path on every system.
_NAME = re.compile(r"(\w[\w.@+-]*/)*\w[\w.@+-]*")
_GLOBAL = re.compile(r"(?!\d)[\w$]+(\.(?!\d)[\w$]+)*")
_EXAMPLE = '\n\n    [tool.calmjs.artifacts."widget.js"]\n    entry = "./js/widget.ts"'


@dataclass(frozen=True)
class DeclaredArtifact:
    builder: str
    options: dict[str, object]

    @property
    def into(self) -> str | None:
        """The folder of the package that it goes into, as that is installed."""
        folder = self.options.get("into")
        return folder if isinstance(folder, str) else None

    @property
    def entry_path(self) -> str | None:
        """Its entry, if that is a path from pyproject.toml and not an import name."""
        entry = self.options.get("entry") if self.builder == BUNDLE_BUILDER else None
        return entry if isinstance(entry, str) and entry.startswith("./") else None


def _check_name(name: str, given: Mapping[str, object], place: str) -> None:
    # TOML reads artifacts.widget.js as a table named js inside one named widget.
    has_only_tables = all(isinstance(value, Mapping) for value in given.values())
    if given and has_only_tables and "." not in name:
        raise BridgeError(f"{place}: in TOML a name with a dot needs quotes:{_EXAMPLE}")
    if not _NAME.fullmatch(name):
        raise BridgeError(f"{place}: the name must be a plain file name")


def _into(written: object, place: str) -> str:
    folder = written.removeprefix("./").rstrip("/") if isinstance(written, str) else ""
    if _NAME.fullmatch(folder) and folder.split("/")[0].isidentifier():
        return folder
    raise BridgeError(
        f"{place}: into must be a folder inside one of the wheel's packages, as it is installed, "
        f'such as "acme/static"; not {written!r}'
    )


def _entry(written: object, place: str) -> str:
    if not isinstance(written, str) or not written.strip():
        raise BridgeError(f"{place} needs an entry, the file to start from:{_EXAMPLE}")
    if not written.startswith((".", "/")) and "\\" not in written:
        return written
    path = posixpath.normpath(written)
    if written.startswith("./") and "\\" not in written and path.split("/")[0] not in (".", ".."):
        return f"./{path}"
    raise BridgeError(
        f"{place}: entry must be a path inside the project, with forward slashes, such as "
        f'"./js/main.ts", or an import name; not {written!r}'
    )


def _check_global(value: object, key: str, place: str) -> None:
    if not (isinstance(value, str) and _GLOBAL.fullmatch(value)):
        raise BridgeError(
            f'{place}: {key} must be the name of a global, such as "Acme" or "django.jQuery", '
            f"not {value!r}"
        )


def _check_script_options(options: dict[str, object], place: str) -> None:
    is_module = options["format"] == "esm"
    if "global" in options:
        _check_global(options["global"], "global", place)
        if is_module:
            raise BridgeError(f'{place}: an ES module sets no global; add format = "iife"')
    externals = options.get("externals", {})
    if not isinstance(externals, Mapping):
        raise BridgeError(f'{place}: externals must be a table, such as {{ react = "React" }}')
    for request, target in externals.items():
        if isinstance(target, Mapping):
            raise BridgeError(f'{place}: in externals a name with a dot needs quotes: "chart.js"')
        # With true, an ES module keeps the import, for the page's import map.
        if not (is_module and target is True):
            _check_global(target, f"externals.{request}", place)


def _bundle_options(name: str, values: dict[str, object], place: str) -> dict[str, object]:
    if not name.endswith((".js", ".mjs", ".css")):
        raise BridgeError(
            f"{place}: the name of a bundle ends in .js, .mjs or .css. For another kind of "
            "artifact, name its builder"
        )
    for key in sorted(values.keys() - set(_KEYS)):
        near = "".join(f" (is it {item}?)" for item in difflib.get_close_matches(key, _KEYS, 1))
        raise BridgeError(f"{place} has no key {key}{near}; it takes {', '.join(_KEYS)}")
    for key in _SCRIPT_KEYS:
        if key in values and name.endswith(".css"):
            raise BridgeError(f"{place}: {key} is for scripts, and this is a stylesheet")
    options = {**_DEFAULTS, **values, "entry": _entry(values.get("entry"), place)}
    for key, choices in _CHOICES.items():
        if options.get(key, choices[0]) not in choices:
            listed = " or ".join(map(json.dumps, choices))
            raise BridgeError(f"{place}: {key} must be {listed}, not {options[key]!r}")
    for key in ("minify", "source_map"):
        if not isinstance(options[key], bool):
            raise BridgeError(f"{place}: {key} must be true or false, not {options[key]!r}")
    _check_script_options(options, place)
    return {key: options[key] for key in _KEYS if key in options}


def place_of(name: str) -> str:
    return f"[tool.calmjs.artifacts.{json.dumps(name, ensure_ascii=False)}] in pyproject.toml"


def _artifact(name: str, given: object) -> DeclaredArtifact:
    place = place_of(name)
    if not isinstance(given, Mapping):
        raise BridgeError(f"{place} must be a table, not {given!r}:{_EXAMPLE}")
    values = {key.replace("-", "_"): value for key, value in given.items()}
    _check_name(name, values, place)
    if "into" in values:
        values["into"] = _into(values["into"], place)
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
