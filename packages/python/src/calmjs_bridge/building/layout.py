"""Find a package in the source tree, for a backend that cannot be asked."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

from .declarations import lookup, read_pyproject


def _configured_roots(root: Path) -> Iterator[object]:
    tools = read_pyproject(root).get("tool")
    yield lookup(tools, "uv", "build-backend", "module-root")
    yield lookup(tools, "pdm", "build", "package-dir")
    yield lookup(tools, "maturin", "python-source")
    packages = lookup(tools, "poetry", "packages")
    for package in packages if isinstance(packages, list) else ():
        yield lookup(package, "from") or "."


def find_package(root: Path, package: str) -> Path:
    """Its folder. When there is none, the place where it would be expected."""
    configured = [name for name in _configured_roots(root) if isinstance(name, str)]
    bases = [Path(os.path.normpath(root / name)) for name in (*configured, "src", ".")]
    parts = package.split(".")
    for depth in (len(parts), 1):
        for base in bases:
            if base.joinpath(*parts[:depth]).is_dir():
                return base.joinpath(*parts)
    return next(filter(Path.is_dir, bases)).joinpath(*parts)
