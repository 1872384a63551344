"""The project's lock file, and whether a node_modules follows it."""

from __future__ import annotations

import json
import os
from dataclasses import dataclass
from pathlib import Path

from ..errors import BridgeError
from .declarations import lookup
from .project import warn
from .sources import LOCK_FILES

_FOREIGN_LOCKS = ("yarn.lock", "pnpm-lock.yaml", "bun.lock", "bun.lockb", "npm-shrinkwrap.json")


def read_json(file: Path) -> dict[str, object]:
    try:
        content = json.loads(file.read_bytes())
    except ValueError as error:
        raise BridgeError(f"{file} is not valid JSON: {error}") from None
    if not isinstance(content, dict):
        raise BridgeError(f"{file} must hold a JSON object")
    return content


def from_root(wanted: object, root: Path) -> object:
    """A relative `file:` range means the project's folder, not the one that npm runs in."""
    if not isinstance(wanted, str) or not wanted.startswith(("file:", "./", "../")):
        return wanted
    path = wanted.removeprefix("file:")
    return wanted if path.startswith(("/", "~")) else f"file:{os.path.abspath(root / path)}"


def _table(value: object) -> dict[str, dict[str, object]]:
    entries = value.items() if isinstance(value, dict) else ()
    return {key: item for key, item in entries if isinstance(item, dict)}


def _version_in(folder: Path) -> object:
    manifest = folder / "package.json"
    return read_json(manifest).get("version") if manifest.is_file() else None


@dataclass(frozen=True)
class Lock:
    file: Path
    content: dict[str, object]

    def _installed(self) -> dict[str, dict[str, object]]:
        """By path. A link holds no version, and its path is of no use in another folder."""
        first_format = _table(self.content.get("dependencies")).items()
        packages = _table(self.content.get("packages")) or {
            f"node_modules/{name}": item for name, item in first_format
        }
        return {
            path: item
            for path, item in packages.items()
            if path.startswith("node_modules/") and not item.get("link")
        }

    def copy_to(self, folder: Path) -> None:
        content = dict(self.content)
        if "packages" in content:
            moved = {
                path: {**item, "resolved": from_root(item["resolved"], self.file.parent)}
                for path, item in self._installed().items()
                if "resolved" in item
            }
            content["packages"] = {"": {}, **self._installed(), **moved}
        (folder / "package-lock.json").write_text(json.dumps(content), "utf-8")

    def departures(self, folder: Path, names: list[str]) -> list[str]:
        """In words, where `folder` has other versions, or packages of `names` that are unlocked."""
        found = []
        for path, item in self._installed().items():
            pinned, version = str(item.get("version", "")), _version_in(folder / path)
            if version and pinned[:1].isdigit() and str(version).lstrip("v") != pinned:
                found.append(f"{path.rpartition('node_modules/')[2]} {version}, not {pinned}")
        for name in names:
            path = f"node_modules/{name}"
            is_known = path in self._installed() or lookup(self.content, "packages", path)
            version = _version_in(folder / path)
            if version and not is_known and not (folder / path).is_symlink():
                found.append(f"{name} {version}, which it lacks")
        return found


def read_lock(root: Path) -> Lock | None:
    for name in LOCK_FILES:
        if (root / name).is_file():
            return Lock(root / name, read_json(root / name))
    return None


def warn_unless_followed(root: Path, folder: Path, names: list[str]) -> None:
    """`folder` has the node_modules that is built from, and `names` should be locked."""
    lock = read_lock(root)
    if lock and (departures := lock.departures(folder, names)):
        warn(
            f"the build departs from {lock.file.name} and uses {'; '.join(departures[:5])}. "
            "Update the lock file, or the next build may differ."
        )
    for name in _FOREIGN_LOCKS if not lock and folder != root else ():
        if (root / name).is_file():
            warn(
                f"{name} is not followed, so the newest allowed npm packages are bundled. "
                f"Commit a {' or '.join(LOCK_FILES)}, or install before the build."
            )
