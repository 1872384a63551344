"""Complete a wheel once its backend has written it.

No earlier moment serves every frontend: under pip, setuptools packs a .dist-info that it
prepared before the build, and no other backend lets a hook write at the top of one.
"""

from __future__ import annotations

import dataclasses
import re
import sys
import zipfile
from pathlib import Path

from ..errors import BridgeError
from .archives import (
    folders_in_wheel,
    installed_name,
    record_row,
    record_text,
    removed_on_failure,
    replacing,
)
from .build_artifacts import Built, build_artifacts, is_artifact_file, scratch_site
from .credentials import may_hold_credentials, without_credentials
from .declarations import without_managed_lines
from .editable import complete_link_tree
from .entry_sources import only_sources
from .ignored import IgnoredFiles
from .placement import (
    built_in_source_tree,
    check_folders,
    clear_former_folders,
    refuse_overwrites,
    source_path,
    source_tree_note,
)
from .prebuilt import PREBUILT_FOLDER, read_prebuilt
from .project import Project, format_entry_points, parse_entry_points, warn, with_artifact_tables
from .references import CODE_SUFFIXES
from .sources import (
    exported_packages,
    frontend_packages,
    package_files,
    report_withheld,
    withheld_files,
)

Members = list[tuple[zipfile.ZipInfo, bytes]]


def _member_names(names: list[str], files: dict[str, bytes]) -> dict[str, bytes]:
    """`files` as members of the wheel, which may keep a package under .data/purelib/."""
    installed = {installed_name(member): member for member in names}
    prefixes = {name.split("/")[0]: member.removesuffix(name) for name, member in installed.items()}
    return {prefixes.get(name.split("/")[0], "") + name: content for name, content in files.items()}


def _omitted_files(project: Project, names: list[str]) -> dict[str, bytes]:
    """Backends leave out what is not Python, not listed as data, or ignored by Git."""
    packed = set(map(installed_name, names))
    files = package_files(project, IgnoredFiles(project.root))
    report_withheld([name for name in withheld_files(project) if name not in packed])
    for package in frontend_packages(project):
        folder = package.replace(".", "/") + "/"
        if not any(name.startswith(folder) for name in (*packed, *files)):
            raise BridgeError(
                f"{project.name} declares the front-end folder {package}, but there is no file in "
                f"{project.folder_of(package)}; correct the entry point"
            )
    return {name: file.read_bytes() for name, file in files.items() if name not in packed}


def _strays(project: Project, names: list[str]) -> list[str]:
    """Offered by the wheel, but not in the source tree."""
    exported = {name.replace(".", "/"): ends for name, ends in exported_packages(project).items()}
    folders = tuple(name.replace(".", "/") + "/" for name in frontend_packages(project))
    in_source = package_files(project)

    def is_offered(name: str) -> bool:
        if name.startswith(folders):
            return not re.search(r"/\.|/(node_modules|bower_components)/|(/|~|\.py[cio]?)$", name)
        return name.endswith(exported.get(name.rpartition("/")[0], ())) and "/." not in name

    return [
        name for name in map(installed_name, names) if is_offered(name) and name not in in_source
    ]


def _has_generated_sources(project: Project, wheel: zipfile.ZipFile) -> bool:
    files = package_files(project)
    return bool(_strays(project, wheel.namelist())) or any(
        wheel.read(member) != files[name].read_bytes()
        for member in wheel.namelist()
        if (name := installed_name(member)) in files
    )


def _artifacts(project: Project, wheel: zipfile.ZipFile, folder: str, is_editable: bool) -> Built:
    prebuilt = read_prebuilt(project, is_editable=is_editable)
    if prebuilt.files and not _has_generated_sources(project, wheel):
        return Built(prebuilt.files, prebuilt.placed, set(prebuilt.sources))
    if prebuilt.files or prebuilt.objection:
        reason = prebuilt.objection or "the build of the wheel wrote sources of its own"
        sys.stderr.write(f"The artifacts in {PREBUILT_FOLDER} are built again: {reason}.\n")
    earlier = built_in_source_tree(project)
    with scratch_site() as site:
        for member in wheel.namelist():
            is_built = is_artifact_file(member.removeprefix(f"{folder}/"))
            if not is_built and installed_name(member) not in earlier:
                wheel.extract(member, site)
        omitted = set() if is_editable else set(withheld_files(project).values())
        return build_artifacts(project, site / folder, omitted, in_source_tree=is_editable)


def _unwanted(project: Project, names: list[str], folder: str, built: Built) -> set[str]:
    """The members that the backend has packed, and that do not belong in the wheel."""
    earlier = built_in_source_tree(project)
    sources = only_sources(project, built.files) - set(package_files(project).values())

    def is_unwanted(member: str) -> bool:
        name = installed_name(member)
        if member.startswith(f"{folder}/"):
            # setuptools copies what `setup.py build` once left in the .egg-info.
            return project.builds() and is_artifact_file(member.removeprefix(f"{folder}/"))
        is_source = (
            name.endswith(CODE_SUFFIXES) and "/" in name and source_path(project, name) in sources
        )
        return is_source or name in earlier or member.startswith(f"{PREBUILT_FOLDER}/")

    return set(filter(is_unwanted, names))


def _cleaned_npm_files(
    wheel: zipfile.ZipFile, folder: str, added: dict[str, bytes]
) -> dict[str, bytes]:
    """`added`, and the wheel's own npm files, without credentials and managed lines."""
    packed = {
        name: wheel.read(name)
        for name in wheel.namelist()
        if may_hold_credentials(name) or name.endswith("/package.json")
        if not name.startswith(f"{folder}/")
    }
    cleaned = {
        name: without_credentials(name, content) for name, content in {**packed, **added}.items()
    }
    return {
        name: without_managed_lines(content) if name.endswith("/package.json") else content
        for name, content in cleaned.items()
    }


def _record(members: Members, own_name: str) -> bytes:
    rows = [record_row(info.filename, content) for info, content in members if not info.is_dir()]
    return record_text([*rows, [own_name, "", ""]])


def _members(
    wheel: zipfile.ZipFile, folder: str, added: dict[str, bytes], dropped: set[str]
) -> Members:
    """The wheel's members with the changes, the metadata last, and a RECORD that lists them."""
    model = wheel.getinfo(f"{folder}/METADATA")

    def like_model(name: str) -> zipfile.ZipInfo:
        info = zipfile.ZipInfo(name, model.date_time)
        info.external_attr, info.compress_type = model.external_attr, model.compress_type
        info.create_system = model.create_system
        return info

    record = f"{folder}/RECORD"
    gone = {*added, *dropped, record}
    members = [(info, wheel.read(info)) for info in wheel.infolist() if info.filename not in gone]
    members += [(like_model(name), content) for name, content in sorted(added.items())]
    members.sort(key=lambda member: member[0].filename.startswith(f"{folder}/"))
    return [*members, (like_model(record), _record(members, record))]


def _changed_members(project: Project, wheel: zipfile.ZipFile, is_editable: bool) -> Members:
    """Empty when the wheel is complete as it is."""
    names = wheel.namelist()
    folder = next(top for name in names if (top := name.split("/")[0]).endswith(".dist-info"))
    listing = f"{folder}/entry_points.txt"
    packed = parse_entry_points(wheel.read(listing).decode() if listing in names else "")
    project = dataclasses.replace(
        project, entry_points=with_artifact_tables(packed, project.declarations)
    )
    if not project.uses_calmjs:
        return []
    check_folders(project, None if is_editable else folders_in_wheel(names))

    files = {}
    if not is_editable:
        files = _omitted_files(project, names)
        if strays := _strays(project, names):
            # setuptools packs what an old build left in build/lib. A generated file looks alike.
            warn(
                f"the wheel of {project.name} exports files that are not in its source tree: "
                f"{', '.join(strays)}\nIf they are left from an earlier build, delete build/."
            )
    built = Built({}, {}, set())
    if project.builds(is_editable=is_editable):
        built = _artifacts(project, wheel, folder, is_editable)
        if is_editable:
            clear_former_folders(project)
    if is_editable and project.declarations.into_folders:
        complete_link_tree(project, wheel)
    in_the_way = {
        installed_name(it): wheel.read(it) for it in names if installed_name(it) in built.placed
    }
    refuse_overwrites(project, built.placed, in_the_way)

    metadata = {name: text.encode() for name, text in project.declarations.files.items()}
    if project.entry_points != packed:
        metadata["entry_points.txt"] = format_entry_points(project.entry_points).encode()
    metadata.update(source_tree_note(project, is_editable=is_editable))
    metadata.update(built.files)
    added = {
        **_cleaned_npm_files(wheel, folder, _member_names(names, files)),
        **_member_names(names, built.placed),
        **{f"{folder}/{name}": content for name, content in metadata.items()},
    }
    dropped = _unwanted(project, names, folder, built)
    return _members(wheel, folder, added, dropped) if added or dropped else []


def complete_wheel(project: Project, path: Path, *, is_editable: bool) -> None:
    """Adds the declarations, sources and artifacts. A wheel that cannot have them is removed."""
    with removed_on_failure(path):
        with zipfile.ZipFile(path) as wheel:
            members = _changed_members(project, wheel, is_editable)
        if members:
            with replacing(path) as draft, zipfile.ZipFile(draft, "w") as result:
                for info, content in members:
                    result.writestr(info, content)
