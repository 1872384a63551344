"""A project that is being built, whatever its backend, and the files that it exports."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from .declarations import REGISTRIES, Declarations

SCRIPT_SUFFIXES = (".js", ".mjs", ".cjs", ".jsx", ".ts", ".tsx")

EntryPoints = dict[str, dict[str, str]]
"""Group, name and value."""


@dataclass(frozen=True)
class Project:
    name: str
    root: Path
    declarations: Declarations
    entry_points: EntryPoints
    folder_of: Callable[[str], Path]
    """Where the package with a dotted name is in the source tree."""


def parse_entry_points(text: str) -> EntryPoints:
    groups: EntryPoints = {}
    group = ""
    for line in map(str.strip, text.splitlines()):
        if line.startswith("["):
            group = line.strip("[] ")
        elif "=" in line and not line.startswith(("#", ";")):
            name, _, value = line.partition("=")
            groups.setdefault(group, {})[name.strip()] = value.strip()
    return groups


def _module(value: str) -> str:
    return re.split(r"[:\[\s]", value)[0]


def _loader_suffixes(project: Project, registry: str) -> Iterator[str]:
    for child in (".loader", ".webpackloader"):
        for value in project.entry_points.get(registry + child, {}).values():
            yield from (f".{item}" for item in re.findall(r"[\w.-]+", value.partition("[")[2]))


def exported_packages(project: Project) -> dict[str, tuple[str, ...]]:
    """The packages that artifacts are built from, and the endings of the files they export."""
    script_file, style_file = REGISTRIES.values()
    files = project.declarations.files
    scripts = ["calmjs.module", "calmjs.py.module", *files.get(script_file, "").split()]
    styles = ["calmjs.scss", *files.get(style_file, "").split()]
    packages: dict[str, tuple[str, ...]] = {}
    for registry in (*scripts, *styles):
        if registry.endswith((".loader", ".webpackloader")):
            continue
        own = (".scss",) if registry in styles else SCRIPT_SUFFIXES
        for value in project.entry_points.get(registry, {}).values():
            known = packages.get(_module(value), ())
            packages[_module(value)] = (*known, *own, *_loader_suffixes(project, registry))
    for value in project.entry_points.get("calmjs.plugins", {}).values():
        packages[_module(value)] = (*packages.get(_module(value), ()), ".mjs")
    return packages


def exported_files(project: Project) -> dict[str, Path]:
    """Each exported file of the source tree, by the name that it should have in a wheel."""
    return {
        f"{package.replace('.', '/')}/{file.name}": file
        for package, suffixes in exported_packages(project).items()
        for file in sorted(project.folder_of(package).glob("[!.]*"))
        if file.is_file() and file.name.lower().endswith(suffixes)
    }
