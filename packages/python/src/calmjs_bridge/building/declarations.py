"""What a project declares in `setup()` or `[tool.calmjs]`, and the metadata files for it."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import BridgeError
from .artifact_options import OPTIONS_FILE, DeclaredArtifact, parse_artifact_options

MANIFESTS = {"package_json": "package.json", "bower_json": "bower.json"}
EXTRAS = {"extras_calmjs": "extras_calmjs.json", "extras_calmjs_scss": "extras_calmjs_scss.json"}
REGISTRIES = {
    "calmjs_module_registry": "calmjs_module_registry.txt",
    "calmjs_scss_module_registry": "calmjs_scss_module_registry.txt",
}
FILE_NAMES = {**MANIFESTS, **EXTRAS, **REGISTRIES}
KEYWORDS = (*FILE_NAMES, "build_calmjs_artifacts")
_OF_SITES = (
    "entries",
    "extras",
    "frontend_dir",
    "frontends",
    "groups",
    "ignore",
    "ssr",
    "static_dirs",
)
SETTINGS = ("artifacts", "backend", "editable_artifacts", "npm_install", "python_only", *_OF_SITES)

_PACKAGE_SECTIONS = ("dependencies", "devDependencies", "peerDependencies", "optionalDependencies")
_MERGED_SECTIONS = (*_PACKAGE_SECTIONS, "overrides", "resolutions")


@dataclass(frozen=True)
class Declarations:
    files: dict[str, str] = field(default_factory=dict)
    """The text of each metadata file, by name."""
    builds_artifacts: bool = False
    npm_install: bool = True
    python_only: tuple[str, ...] = ()
    editable_artifacts: bool = True
    artifacts: dict[str, DeclaredArtifact] = field(default_factory=dict)
    """The tables of `[tool.calmjs.artifacts]`."""

    @property
    def into_folders(self) -> dict[str, str]:
        """The `into` of each artifact that has one."""
        return {name: item.into for name, item in self.artifacts.items() if item.into}

    @property
    def entry_paths(self) -> list[str]:
        return [item.entry_path for item in self.artifacts.values() if item.entry_path]

    @property
    def may_install(self) -> bool:
        return _switch("CALMJS_NPM_INSTALL", self.npm_install)

    def builds(self, *, is_editable: bool) -> bool:
        is_skipped = not _switch("CALMJS_EDITABLE_ARTIFACTS", self.editable_artifacts)
        return self.builds_artifacts and not (is_editable and is_skipped)


def _switch(variable: str, declared: bool) -> bool:
    value = os.environ.get(variable, "").lower()
    return value not in ("0", "false", "no", "off") if value else declared


def _names(keyword: str, value: object) -> list[str]:
    names = value.split() if isinstance(value, str) else value
    if isinstance(names, (list, tuple)) and all(
        isinstance(name, str) and name.split() == [name] for name in names
    ):
        return list(names)
    raise BridgeError(f"{keyword} must be a list of names without spaces, not {value!r}")


def _flag(keyword: str, value: object) -> bool:
    if value in (True, False):
        return bool(value)
    raise BridgeError(f"{keyword} must be true or false, not {value!r}")


def _section(keyword: str, name: str, entries: object) -> dict[str, object]:
    if not isinstance(entries, Mapping):
        raise BridgeError(f"{name!r} in {keyword} must map names to strings, not be {entries!r}")
    for key, value in entries.items():
        is_nested = isinstance(value, Mapping)
        if not (isinstance(value, str) or value is None or value is False):
            if is_nested and name == "overrides":
                continue
            quoting = '; in TOML a name with a dot needs quotes, as in "chart.js"'
            raise BridgeError(
                f"{key!r} in {name!r} of {keyword} must be a string, or None (false in TOML) to "
                f"remove it, not {value!r}{quoting if is_nested else ''}"
            )
    return {key: None if value is False else value for key, value in sorted(entries.items())}


def _json_text(keyword: str, value: object) -> str:
    try:
        content = json.loads(value) if isinstance(value, str) else value
        if not isinstance(content, Mapping):
            raise BridgeError(f"{keyword} must be a dict, or a JSON object as a string")
        checked = {
            name: _section(keyword, name, item)
            if keyword in EXTRAS or name in _MERGED_SECTIONS
            else item
            for name, item in sorted(content.items())
        }
        # Not sort_keys: the order of the conditions in `exports` and `imports` has a meaning.
        return json.dumps(checked, indent=4, allow_nan=False) + "\n"
    except (TypeError, ValueError) as error:
        raise BridgeError(f"{keyword} is not valid JSON: {error}") from None


def without_managed_lines(manifest: bytes) -> bytes:
    """A package.json without the lines that calmjs wrote there for other Python packages."""
    try:
        content = json.loads(manifest)
        managed = dict(content["calmjs"].pop("managed"))
    except (ValueError, LookupError, TypeError, AttributeError):
        return manifest
    if not content["calmjs"]:
        del content["calmjs"]
    for section in _PACKAGE_SECTIONS:
        if isinstance(lines := content.get(section), dict):
            # A line that differs from its record is the author's.
            content[section] = {name: it for name, it in lines.items() if managed.get(name) != it}
    return (json.dumps(content, indent=2, ensure_ascii=False) + "\n").encode()


def parse_declarations(values: Mapping[str, object]) -> Declarations:
    files = {
        FILE_NAMES[keyword]: "".join(f"{name}\n" for name in _names(keyword, value))
        if keyword in REGISTRIES
        else _json_text(keyword, value)
        for keyword, value in values.items()
        if keyword in FILE_NAMES
    }
    artifacts = parse_artifact_options(values.get("artifacts", {}))
    if artifacts:
        options = {name: artifact.options for name, artifact in artifacts.items()}
        files[OPTIONS_FILE] = json.dumps(options, indent=4) + "\n"
    return Declarations(
        files,
        _flag("build_calmjs_artifacts", values.get("build_calmjs_artifacts", bool(artifacts))),
        _flag("npm_install", values.get("npm_install", True)),
        tuple(_names("python_only", values.get("python_only", ()))),
        _flag("editable_artifacts", values.get("editable_artifacts", True)),
        artifacts,
    )


def read_pyproject(root: Path, needle: str = "") -> dict[str, object]:
    """Empty when there is none, it lacks `needle`, or it is broken, which the backend reports."""
    try:
        text = (root / "pyproject.toml").read_text(encoding="utf-8-sig")
        if needle not in text:
            return {}
        if sys.version_info >= (3, 11):
            import tomllib
        else:
            import tomli as tomllib
        return dict(tomllib.loads(text))
    except (OSError, ValueError):
        return {}


def lookup(value: object, *keys: str) -> object:
    """What nested tables hold under these keys, or None."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def tool_table(root: Path) -> dict[str, object]:
    """`[tool.calmjs]`, its keys spelt as the `setup()` keywords are."""
    tools = read_pyproject(root, "calmjs").get("tool")
    table = tools.get("calmjs", {}) if isinstance(tools, dict) else {}
    if not isinstance(table, dict):
        raise BridgeError("tool.calmjs in pyproject.toml must be a table")
    values = {key.replace("-", "_"): value for key, value in table.items()}
    for key in values:
        if key not in KEYWORDS + SETTINGS:
            known = ", ".join(KEYWORDS + SETTINGS)
            raise BridgeError(f"[tool.calmjs] in pyproject.toml has no key {key}; it takes {known}")
    return values
