"""Read a setuptools distribution as a project."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from setuptools import Distribution
from setuptools.errors import SetupError

from ..errors import BridgeError
from .declarations import KEYWORDS, Declarations, parse_declarations, tool_table
from .project import EntryPoints, Project, parse_entry_points


@contextmanager
def reported() -> Iterator[None]:
    """setuptools prints its own errors without a traceback."""
    try:
        yield
    except BridgeError as error:
        raise SetupError(str(error)) from None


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


def project_of(distribution: Distribution) -> Project:
    root = root_of(distribution)

    def folder_of(package: str) -> Path:
        mapping = distribution.package_dir or {}
        parts = package.split(".")
        for depth in range(len(parts), -1, -1):
            if (prefix := ".".join(parts[:depth])) in mapping:
                return root.joinpath(mapping[prefix], *parts[depth:]).resolve()
        return root.joinpath(*parts)

    declarations, entry_points = declarations_of(distribution), entry_points_of(distribution)
    return Project(distribution.get_name(), root, declarations, entry_points, folder_of)


def egg_info_of(distribution: Distribution) -> Path:
    return Path(distribution.get_command_obj("egg_info").egg_info).resolve()
