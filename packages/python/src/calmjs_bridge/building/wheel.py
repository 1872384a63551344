"""Complete a wheel once its backend has written it.

No earlier moment serves every frontend: under pip, setuptools packs a .dist-info that it
prepared before the build, and hatchling lets no hook write at the top of one.
"""

from __future__ import annotations

import base64
import csv
import dataclasses
import hashlib
import io
import tempfile
import warnings
import zipfile
from pathlib import Path

from .build_artifacts import build_artifacts, is_artifact_file
from .project import Project, exported_files, exported_packages, parse_entry_points


def _warn_of_omissions(project: Project, names: list[str]) -> None:
    packed = {
        name.split("/", 2)[2] if name.split("/")[0].endswith(".data") else name for name in names
    }
    omitted = [name for name in exported_files(project) if name not in packed]
    if omitted:
        # Of all that a backend says, pip shows only Python warnings without -v.
        warnings.warn(
            f"{project.name} exports files that are left out of its wheel, so packages "
            f"that depend on it cannot use them: {', '.join(omitted)}\n"
            "Add them to the package data (for setuptools, package_data).",
            stacklevel=1,
        )


def _warn_of_leftovers(project: Project, names: list[str]) -> None:
    """setuptools packs what an earlier build left in build/lib. A generated file looks alike."""
    exported = {name.replace(".", "/"): ends for name, ends in exported_packages(project).items()}
    in_source = exported_files(project)
    strays = [
        name
        for name in names
        if name.endswith(exported.get(name.rpartition("/")[0], ())) and name not in in_source
    ]
    if strays:
        warnings.warn(
            f"the wheel of {project.name} exports files that are not in its source tree: "
            f"{', '.join(strays)}\nIf they are left from an earlier build, delete build/.",
            stacklevel=1,
        )


def _record(members: list[tuple[zipfile.ZipInfo, bytes]], own_name: str) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for info, content in members:
        if not info.is_dir():
            digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=")
            writer.writerow([info.filename, f"sha256={digest.decode()}", len(content)])
    writer.writerow([own_name, "", ""])
    return text.getvalue().encode()


def _members(
    wheel: zipfile.ZipFile, folder: str, added: dict[str, bytes], is_rebuilt: bool
) -> list[tuple[zipfile.ZipInfo, bytes]]:
    """The wheel's members with `added` in its metadata folder, and a RECORD that lists them."""
    model = wheel.getinfo(f"{folder}/METADATA")

    def like_model(name: str) -> zipfile.ZipInfo:
        info = zipfile.ZipInfo(f"{folder}/{name}", model.date_time)
        info.external_attr, info.compress_type = model.external_attr, model.compress_type
        return info

    def is_replaced(info: zipfile.ZipInfo) -> bool:
        top, _, name = info.filename.partition("/")
        is_outdated = is_rebuilt and is_artifact_file(name)
        return top == folder and (name in added or name == "RECORD" or is_outdated)

    members = [(info, wheel.read(info)) for info in wheel.infolist() if not is_replaced(info)]
    members += [(like_model(name), content) for name, content in sorted(added.items())]
    return [*members, (like_model("RECORD"), _record(members, f"{folder}/RECORD"))]


def _artifacts(
    project: Project, wheel: zipfile.ZipFile, folder: str, files: dict[str, bytes]
) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory(prefix="calmjs-") as temporary:
        scratch = Path(temporary).resolve()
        metadata = scratch / "site" / folder
        current = [
            name for name in wheel.namelist() if not is_artifact_file(name.partition("/")[2])
        ]
        wheel.extractall(metadata.parent, current)
        for name, content in files.items():
            (metadata / name).write_bytes(content)
        return build_artifacts(project, metadata, scratch)


def _complete(project: Project, path: Path, is_editable: bool) -> None:
    with zipfile.ZipFile(path) as wheel:
        names = wheel.namelist()
        folder = next(
            name.split("/")[0] for name in names if name.split("/")[0].endswith(".dist-info")
        )
        listing = f"{folder}/entry_points.txt"
        entry_points = parse_entry_points(wheel.read(listing).decode() if listing in names else "")
        project = dataclasses.replace(project, entry_points=entry_points)
        if not is_editable:
            _warn_of_omissions(project, names)
            _warn_of_leftovers(project, names)
        added = {name: text.encode() for name, text in project.declarations.files.items()}
        builds = project.declarations.builds_artifacts and "calmjs.artifacts" in entry_points
        if builds:
            added.update(_artifacts(project, wheel, folder, added))
        if not added:
            return
        members = _members(wheel, folder, added, builds)
    draft = path.with_suffix(".draft")
    try:
        with zipfile.ZipFile(draft, "w") as result:
            for info, content in members:
                result.writestr(info, content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def complete_wheel(project: Project, path: Path, *, is_editable: bool) -> None:
    """Adds the declarations and the artifacts. A wheel that cannot be completed is removed."""
    try:
        _complete(project, path, is_editable)
    except BaseException:
        path.unlink(missing_ok=True)
        raise
