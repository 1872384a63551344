"""Complete an sdist, so that the wheel that is built from it is the wheel of the source tree."""

from __future__ import annotations

from email.parser import BytesHeaderParser
from pathlib import Path

from calmjs_runtime.installed import normalize

from ..errors import BridgeError
from .archives import Member, member_like, read_sdist, removed_on_failure, write_sdist
from .build_artifacts import Built, build_artifacts, scratch_site
from .credentials import may_hold_credentials, without_credentials
from .prebuilt import PREBUILT_FOLDER, build_inputs, prebuilt_members, read_prebuilt
from .project import ARTIFACT_GROUP, Project, warn
from .sources import STATE_FOLDER, own_install_files, package_files

# hatchling packs all that the project's own .gitignore does not name.
_GENERATED_FOLDERS = (PREBUILT_FOLDER, STATE_FOLDER)
# Plugins that take the version from Git write it anew for the wheel.
_VERSION_FILE = "*version*.py"


def _build(project: Project, package_info: bytes) -> Built:
    prebuilt = read_prebuilt(project)
    if prebuilt.files:
        return Built(prebuilt.files, set(prebuilt.sources))
    headers = BytesHeaderParser().parsebytes(package_info)
    # The wheel will list the dependencies in this order, but an older backend lists none here.
    requirements = headers.get_all("Requires-Dist") or project.requirements
    lines = [f"{key}: {headers[key]}" for key in ("Metadata-Version", "Name", "Version")]
    lines += [f"Requires-Dist: {text}" for text in requirements]
    with scratch_site() as site:
        name = normalize(project.name).replace("-", "_")
        metadata = site / f"{name}-{headers['Version']}.dist-info"
        metadata.mkdir()
        (metadata / "METADATA").write_text("\n".join(lines) + "\n", "utf-8")
        return build_artifacts(project, metadata)


def _sources_and_artifacts(
    project: Project, packed: dict[str, Member]
) -> tuple[set[Path], dict[str, bytes]]:
    if not project.entry_points.get(ARTIFACT_GROUP):
        return set(package_files(project).values()), {}
    # The second are not among the first, as an older sdist has them but no record of them.
    sources = {*build_inputs(project), *own_install_files(project)}
    if not project.builds():
        return sources, {}
    try:
        built = _build(project, packed["PKG-INFO"][1])
    except BridgeError as error:
        # The sdist is still whole: a machine with Node.js can build it, or says what is wrong.
        warn(
            f"the sdist of {project.name} has no built artifacts, so installing it needs "
            f"Node.js: {error}"
        )
        return sources, {}
    # Tailwind reads more than is meant to be published, so none of these is added. But a patch
    # to one that the backend packed has to be seen.
    sources.update(
        file
        for name, (_, content) in packed.items()
        if (file := project.root / name) in built.sources and not _is_generated(project.root, name)
        if file.is_file() and file.read_bytes() == content and not file.match(_VERSION_FILE)
    )
    return sources, prebuilt_members(project, built.files, sources)


def _is_generated(root: Path, name: str) -> bool:
    if name.split("/")[0] in _GENERATED_FOLDERS:
        return True
    # For editors, node_modules gets links that lead through .calmjs.
    return name.startswith("node_modules/") and (root / STATE_FOLDER).is_dir()


def _completed(project: Project, members: list[Member]) -> list[Member]:
    top = members[0][0].name.split("/")[0]
    by_name = {member[0].name.removeprefix(f"{top}/"): member for member in members}
    model = by_name["PKG-INFO"][0]
    sources, added = _sources_and_artifacts(project, by_name)
    for file in sources:
        if file.is_relative_to(project.root):
            name = file.relative_to(project.root).as_posix()
            if name not in by_name or not by_name[name][0].isreg():
                added[name] = file.read_bytes()
    for name, (info, content) in by_name.items():
        if info.isreg() and may_hold_credentials(name):
            added[name] = content

    # A link that stood for a folder gives way to the files that were reached through it.
    folders = {parent.as_posix() for name in added for parent in Path(name).parents}
    kept = [
        (info, content)
        for name, (info, content) in by_name.items()
        if name not in added and not _is_generated(project.root, name)
        if info.isdir() or name not in folders
    ]
    return kept + [
        member_like(model, f"{top}/{name}", without_credentials(name, content))
        for name, content in sorted(added.items())
    ]


def complete_sdist(project: Project, path: Path) -> None:
    """Adds the sources, settings and artifacts, and takes npm's credentials out."""
    if project.uses_calmjs:
        with removed_on_failure(path):
            write_sdist(path, _completed(project, read_sdist(path)))
