"""The files of a project that its sdist and its wheel have to carry."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from .declarations import REGISTRIES
from .ignored import IgnoredFiles
from .project import Project
from .references import SCRIPT_SUFFIXES, reached_files, web_files

FRONTEND_GROUP = "calmjs.frontend"
STATE_FOLDER = ".calmjs"
LOCK_FILES = ("calmjs-lock.json", "package-lock.json")
OTHER_MANAGERS_FILES = (
    *("npm-shrinkwrap.json", "yarn.lock", "bun.lock"),
    *("pnpm-lock.yaml", "pnpm-workspace.yaml"),
)

_TOOL_CONFIGS = (
    *("postcss.config.*", ".postcssrc", ".postcssrc.*"),
    *("calmjs.config.mjs", "tailwind.config.*", "svelte.config.*", "babel.config.*", ".babelrc"),
    *(".browserslistrc", "browserslist", "tsconfig.json", "jsconfig.json"),
)


def _module(value: str) -> str:
    return re.split(r"[:\[\s]", value)[0]


def _loader_suffixes(project: Project, registry: str) -> Iterator[str]:
    for child in (".loader", ".webpackloader"):
        for value in project.entry_points.get(registry + child, {}).values():
            yield from (f".{item}" for item in re.findall(r"[\w.-]+", value.partition("[")[2]))


def exported_packages(project: Project) -> dict[str, tuple[str, ...]]:
    """The packages that registries export, and the endings of the files that they take."""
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


def frontend_packages(project: Project) -> list[str]:
    return [_module(value) for value in project.entry_points.get(FRONTEND_GROUP, {}).values()]


def _offered(project: Project) -> Iterator[tuple[str, list[Path]]]:
    for package, suffixes in exported_packages(project).items():
        files = sorted(project.folder_of(package).glob("[!.]*"))
        yield package, [f for f in files if f.is_file() and f.name.lower().endswith(suffixes)]
    for package in frontend_packages(project):
        yield package, list(web_files(project.folder_of(package)))


def _import_names(project: Project) -> dict[str, Path]:
    """The folder that each of the project's own import names stands for."""
    frontends = project.entry_points.get(FRONTEND_GROUP, {})
    packages = {name.replace(".", "/"): name for name in exported_packages(project)}
    packages.update({name: _module(value) for name, value in frontends.items()})
    return {name: project.folder_of(package) for name, package in packages.items()}


def package_files(project: Project, ignored: IgnoredFiles | None = None) -> dict[str, Path]:
    """What the project offers and what that refers to, by the name that it has in a wheel.

    Of the `ignored` files, only those count that another one imports.
    """
    named: dict[str, Path] = {}
    for package, files in _offered(project):
        # Imports may lead as far up as the source tree is laid out like the wheel.
        folder, parts = project.folder_of(package), package.split(".")
        starts = ignored.publishable(folder, files) if ignored else files
        while len(parts) > 1 and project.folder_of(".".join(parts[:-1])) / parts[-1] == folder:
            folder, parts = folder.parent, parts[:-1]
        needs_import = ignored.__contains__ if ignored else None
        names = _import_names(project)
        for file in sorted(reached_files(starts, folder, needs_import=needs_import, names=names)):
            named["/".join((*parts, *file.relative_to(folder).parts))] = file
    return named


def withheld_files(project: Project) -> dict[str, Path]:
    """Those of `package_files` that the bridge does not publish, since Git ignores them."""
    published = package_files(project, IgnoredFiles(project.root))
    return {name: file for name, file in package_files(project).items() if name not in published}


def report_withheld(names: list[str]) -> None:
    if names:
        listed = ", ".join(sorted(names))
        sys.stderr.write(f"Left out, since Git ignores them and nothing imports them: {listed}\n")


def _in_root(root: Path, patterns: tuple[str, ...]) -> list[Path]:
    # The bundle builder reads a site's settings, which may be in its own folder.
    found = (folder.glob(pattern) for folder in (root, root / "frontend") for pattern in patterns)
    return sorted(file for files in found for file in files if file.is_file())


def tool_configs(root: Path, ignored: IgnoredFiles | None = None) -> list[Path]:
    """The settings of PostCSS and its kin beside pyproject.toml, with the files they import."""
    configs = [file for file in _in_root(root, _TOOL_CONFIGS) if not (ignored and file in ignored)]
    needs_import = ignored.__contains__ if ignored else None
    # A folder that settings name is as likely to be their output.
    return sorted(reached_files(configs, root, takes_folders=False, needs_import=needs_import))


def npm_files(root: Path) -> list[Path]:
    return _in_root(root, (".npmrc", "package.json", *LOCK_FILES))


def _manifest_folders(project: Project) -> list[Path]:
    """The folders in which the project's package.json may be."""
    packaged = map(project.folder_of, frontend_packages(project))
    return [project.root, project.root / "frontend", *packaged]


def _named_in_manifests(project: Project, pattern: str) -> Iterator[Path]:
    """What is inside the project, among the values of its package.json files that match."""
    root = project.root
    manifests = [(root, project.declarations.files.get("package.json", ""))] + [
        (folder, (folder / "package.json").read_text("utf-8", "replace"))
        for folder in _manifest_folders(project)
        if (folder / "package.json").is_file()
    ]
    for folder, text in manifests:
        for way in re.findall(rf':\s*"{pattern}"', text):
            place = Path(os.path.normpath(folder / way))
            if root in place.parents:
                yield place


def local_packages(project: Project, ignored: IgnoredFiles | None = None) -> Iterator[Path]:
    """The files of the npm packages that `file:` ranges name, apart from the `ignored` ones."""
    for place in _named_in_manifests(project, r'file:([^"]+)'):
        if place.is_file():
            yield place
        else:
            files = list(web_files(place))
            yield from ignored.publishable(place, files) if ignored else files


def own_install_files(project: Project) -> list[Path]:
    """What a package manager follows beside each package.json, and the patches."""
    names = ("package.json", ".npmrc", *LOCK_FILES, *OTHER_MANAGERS_FILES)
    beside = (folder / name for folder in _manifest_folders(project) for name in names)
    named = _named_in_manifests(project, r'([^"]+\.(?:patch|diff))')
    patches = _in_root(project.root, ("patches/**/*.patch", ".yarn/patches/*.patch"))
    return [*filter(Path.is_file, (*beside, *named)), *patches]
