"""Read a setuptools distribution as a project."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from setuptools import Distribution

from ..errors import BridgeError
from .declarations import KEYWORDS, Declarations, parse_declarations, tool_table
from .project import EntryPoints, Project, parse_entry_points, with_artifact_tables


@contextmanager
def reported() -> Iterator[None]:
    """setuptools prints its own errors without a traceback."""
    try:
        yield
    except BridgeError as error:
        # setuptools.errors has this class only from version 59 on.
        from distutils.errors import DistutilsSetupError

        raise DistutilsSetupError(str(error)) from None


def root_of(distribution: Distribution) -> Path:
    return Path(getattr(distribution, "src_root", None) or ".").resolve()


def declarations_of(distribution: Distribution) -> Declarations:
    given = {keyword: getattr(distribution, keyword, None) for keyword in KEYWORDS}
    values = {keyword: value for keyword, value in given.items() if value is not None}
    table = tool_table(root_of(distribution))
    for keyword in values.keys() & table.keys():
        raise BridgeError(f"{keyword} is both in setup() and in [tool.calmjs]; keep one of them")
    return parse_declarations({**values, **table})


def entry_points_of(distribution: Distribution) -> EntryPoints:
    declared = getattr(distribution, "entry_points", None) or ""
    if isinstance(declared, dict):
        declared = "".join(
            f"[{group}]\n"
            + (lines if isinstance(lines, str) else "\n".join(map(str, lines)))
            + "\n"
            for group, lines in declared.items()
        )
    return parse_entry_points(declared if isinstance(declared, str) else "")


def _requirements(distribution: Distribution) -> tuple[str, ...]:
    def lines(value: object) -> list[str]:
        items = value if isinstance(value, (list, tuple)) else [value or ""]
        texts = (
            line.partition(" #")[0].strip() for item in items for line in str(item).split("\n")
        )
        return [text for text in texts if text and not text.startswith("#")]

    # Before version 68.2, those with a marker are moved to an extra that is named ":marker".
    marked = [
        f"{text}; {extra[1:]}"
        for extra, value in (getattr(distribution, "extras_require", None) or {}).items()
        if extra.startswith(":")
        for text in lines(value)
    ]
    return (*lines(getattr(distribution, "install_requires", None)), *marked)


def project_of(distribution: Distribution) -> Project:
    root = root_of(distribution)

    def folder_of(package: str) -> Path:
        mapping = distribution.package_dir or {}
        parts = package.split(".")
        for depth in range(len(parts), -1, -1):
            if (prefix := ".".join(parts[:depth])) in mapping:
                return Path(os.path.normpath(root.joinpath(mapping[prefix], *parts[depth:])))
        return root.joinpath(*parts)

    def wheel_folders() -> set[str]:
        folders = {package.replace(".", "/") for package in distribution.packages or ()}
        return folders | {
            name.rpartition(".")[0].replace(".", "/") for name in distribution.py_modules or ()
        }

    declarations = declarations_of(distribution)
    entry_points = with_artifact_tables(entry_points_of(distribution), declarations)
    requirements = _requirements(distribution)
    return Project(
        distribution.get_name(),
        root,
        declarations,
        entry_points,
        requirements,
        folder_of,
        wheel_folders,
    )


def egg_info_of(distribution: Distribution) -> Path:
    return Path(distribution.get_command_obj("egg_info").egg_info).resolve()
