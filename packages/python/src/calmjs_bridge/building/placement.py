"""Artifacts that go into a folder of the package, and the checks that such a folder is one."""

from __future__ import annotations

import hashlib
import itertools
import json
import os
import posixpath
from collections.abc import Container, Mapping
from pathlib import Path, PurePosixPath

from calmjs_runtime.installed import SOURCE_TREE_FILE

from ..errors import BridgeError
from .artifact_options import place_of
from .project import Project
from .sources import exported_packages, frontend_packages

# The command line keeps this list in each folder of a source tree that it builds into.
_LIST_FILE = ".calmjs-artifacts.json"


def source_path(project: Project, installed: str) -> Path:
    """Where a file or folder of the wheel is, or would be, in the source tree."""
    parts = installed.split("/")
    package = list(itertools.takewhile(str.isidentifier, parts))
    return project.folder_of(".".join(package)).joinpath(*parts[len(package) :])


def _package_folders(project: Project) -> dict[str, Path]:
    """The packages that are known without asking the backend, by their folder in the wheel.

    One inside another is listed only if it lies elsewhere, as `package-dir` can have it.
    """
    found: dict[str, Path] = {}
    for into in (*project.declarations.into_folders.values(), project.namesake):
        for name in itertools.accumulate(into.split("/"), posixpath.join):
            folder = source_path(project, name)
            if folder.is_dir() and not any(map(folder.is_relative_to, found.values())):
                found[name] = folder
    return found


def _is_in_namesake(project: Project, folder: str) -> bool:
    top = folder.split("/")[0]
    return top == project.namesake and (project.folder_of(top) / "__init__.py").is_file()


def _tops_of(folders: set[str]) -> set[str]:
    return {folder.split("/")[0] for folder in folders if folder}


def _describe_packages(folders: set[str]) -> str:
    return f"the wheel has {', '.join(sorted(_tops_of(folders))) or 'no package'}"


def _check_into(project: Project, name: str, into: str, packed: set[str] | None) -> None:
    if packed is not None or not _is_in_namesake(project, into):
        folders = project.wheel_folders() if packed is None else packed
        if folders.isdisjoint(map(str, [into, *PurePosixPath(into).parents])):
            raise BridgeError(
                f'{place_of(name)}: into = "{into}" is outside the wheel\'s packages; '
                f"{_describe_packages(folders)}. Name the folder as it is installed, with no src/"
            )
    package, folder = project.folder_of(into.split("/")[0]), source_path(project, into)
    if folder.is_relative_to(package) and not folder.resolve().is_relative_to(package.resolve()):
        raise BridgeError(f"{place_of(name)}: a link leads {folder} out of its package; remove it")

    module = PurePosixPath(into, name).parent.as_posix().replace("/", ".")
    is_frontend = any(f"{module}.".startswith(f"{item}.") for item in frontend_packages(project))
    if is_frontend or name.endswith(exported_packages(project).get(module, ())):
        raise BridgeError(
            f'{place_of(name)}: into = "{into}" is among the sources that the package offers, so '
            "each build would take in the last one. Choose a folder beside them"
        )


def _check_frontend(project: Project, package: str, packed: set[str] | None) -> None:
    top = package.partition(".")[0]
    if top == project.namesake:
        return
    folders = project.wheel_folders() if packed is None else packed
    # A distribution may consist of its front-end folder alone.
    if folders and top not in _tops_of(folders):
        raise BridgeError(
            f"{project.name} declares the front-end folder {package}, which would be installed as "
            f"{top}/ at the top of site-packages; {_describe_packages(folders)}. Move the folder "
            "into a package. If it only has the sources of an artifact, remove the entry point "
            'and name the file by its path, as in entry = "./js/main.ts"'
        )


def check_folders(project: Project, packed: set[str] | None = None) -> None:
    """Refuses an `into` or a front-end folder that is outside the wheel's packages.

    `packed` are the folders of the wheel, if one is at hand.
    """
    for name, into in project.declarations.into_folders.items():
        _check_into(project, name, into, packed)
    for package in frontend_packages(project):
        _check_frontend(project, package, packed)


def _listed_files(listing: Path, declared: Container[str] = ()) -> set[Path]:
    try:
        artifacts = json.loads(listing.read_bytes())["artifacts"]
        return {
            file
            for digests in artifacts.values()
            for name, digest in digests.items()
            if ".." not in Path(name).parts and not Path(name).is_absolute()
            if (file := listing.parent / name).is_file()
            # A file that has changed is the author's, but the next build replaces an artifact.
            if hashlib.sha256(file.read_bytes()).hexdigest() == digest or name in declared
        }
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise BridgeError(
            f"{listing} cannot be read ({error}). Delete it, and the built files beside it"
        ) from None


def built_in_source_tree(project: Project) -> dict[str, Path]:
    """What an editable install has left in the source tree, by the name that it has in a wheel."""
    found = {}
    for name, package in _package_folders(project).items():
        for parent, folders, files in os.walk(package):
            folders[:] = [name for name in folders if name != "node_modules"]
            if _LIST_FILE in files:
                listing = Path(parent, _LIST_FILE)
                for file in (listing, *_listed_files(listing, project.declarations.into_folders)):
                    found[f"{name}/{file.relative_to(package).as_posix()}"] = file
    return found


def clear_former_folders(project: Project) -> None:
    """Removes what was built into a folder that no `into` names now. Git would never show it."""
    current = {source_path(project, into) for into in project.declarations.into_folders.values()}
    listings = [it for it in built_in_source_tree(project).values() if it.name == _LIST_FILE]
    kept = {file for it in listings if it.parent in current for file in _listed_files(it)}
    for listing in listings:
        if listing.parent not in current:
            for file in (*_listed_files(listing) - kept, listing):
                file.unlink()


def refuse_overwrites(
    project: Project, placed: Mapping[str, bytes], packed: Mapping[str, bytes]
) -> None:
    """Refuses built files that would replace one of the source tree, or one that is `packed`."""
    built = built_in_source_tree(project)
    for name, content in placed.items():
        file = source_path(project, name)
        is_in_tree = file.is_dir() or (file.is_file() and file.read_bytes() != content)
        if name not in built and (is_in_tree or packed.get(name, content) != content):
            raise BridgeError(
                f"an artifact of {project.name} would replace {file if is_in_tree else name}, "
                "which calmjs did not write. Delete that file if an earlier tool built it, "
                "also from build/, or choose another name or into"
            )


def source_tree_note(project: Project, *, is_editable: bool) -> dict[str, bytes]:
    """The metadata file that says where the packages and the `into` folders are in the project."""
    declarations = project.declarations
    if not (declarations.into_folders or declarations.entry_paths):
        return {}

    def from_root(folder: Path) -> str:
        return Path(os.path.relpath(folder, project.root)).as_posix()

    names = _package_folders(project) or _tops_of(project.wheel_folders())
    packages = sorted(from_root(source_path(project, name)) for name in names)
    note: dict[str, object] = {"format_version": 1, "packages": packages}
    if is_editable:
        folders = sorted(declarations.into_folders.values())
        note["root"] = str(project.root)
        note["folders"] = {into: from_root(source_path(project, into)) for into in folders}
    return {SOURCE_TREE_FILE: (json.dumps(note, indent=4) + "\n").encode()}
