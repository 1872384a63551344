"""Complete an sdist, so that the wheel that is built from it is the wheel of the source tree."""

from __future__ import annotations

from email.parser import BytesHeaderParser
from pathlib import Path

from ..errors import BridgeError
from .archives import Member, member_like, read_sdist, removed_on_failure, write_sdist
from .build_artifacts import Built, build_artifacts, scratch_site
from .credentials import may_hold_credentials, without_credentials
from .entry_sources import beside_entries, recorded_sources
from .ignored import IgnoredFiles
from .placement import built_in_source_tree, check_folders, refuse_overwrites
from .prebuilt import PREBUILT_FOLDER, build_inputs, prebuilt_members, read_prebuilt
from .project import ARTIFACT_GROUP, Project, warn
from .sources import STATE_FOLDER, own_install_files, package_files, report_withheld, withheld_files

# Plugins that take the version from Git write it anew for the wheel.
_VERSION_FILE = "*version*.py"


def _build(project: Project, package_info: bytes, omitted: set[Path]) -> Built:
    prebuilt = read_prebuilt(project)
    if prebuilt.files:
        return Built(prebuilt.files, prebuilt.placed, set(prebuilt.sources))
    headers = BytesHeaderParser().parsebytes(package_info)
    # The wheel will list the dependencies in this order, but an older backend lists none here.
    requirements = headers.get_all("Requires-Dist") or project.requirements
    lines = [f"{key}: {headers[key]}" for key in ("Metadata-Version", "Name", "Version")]
    lines += [f"Requires-Dist: {text}" for text in requirements]
    with scratch_site() as site:
        metadata = site / f"{project.namesake}-{headers['Version']}.dist-info"
        metadata.mkdir()
        (metadata / "METADATA").write_text("\n".join(lines) + "\n", "utf-8")
        return build_artifacts(project, metadata, omitted)


def _unchanged_in_sdist(project: Project, packed: dict[str, Member], files: set[Path]) -> set[Path]:
    return {
        file
        for name, (_, content) in packed.items()
        if (file := project.root / name) in files and not file.match(_VERSION_FILE)
        if file.is_file() and file.read_bytes() == content
    }


def _sources_and_artifacts(
    project: Project, packed: dict[str, Member]
) -> tuple[set[Path], dict[str, bytes]]:
    """The files that the sdist has to have, and the members that hold its artifacts."""
    ignored = IgnoredFiles(project.root)
    packed_files = {project.root / name for name in packed}
    withheld = {
        name: file for name, file in withheld_files(project).items() if file not in packed_files
    }
    report_withheld(list(withheld))
    if not project.entry_points.get(ARTIFACT_GROUP):
        return set(package_files(project, ignored).values()), {}
    sources = build_inputs(project, ignored)
    # These are no `build_inputs`, because an older sdist has them but no record of them.
    sources.update(file for file in own_install_files(project) if file not in ignored)
    if not project.builds():
        return sources | beside_entries(project, ignored), {}
    try:
        built = _build(project, packed["PKG-INFO"][1], set(withheld.values()))
    except BridgeError as error:
        # The sdist is still whole: a machine with Node.js can build it, or says what is wrong.
        warn(
            f"the sdist of {project.name} has no built artifacts, so installing it needs "
            f"Node.js: {error}"
        )
        return sources | beside_entries(project, ignored), {}
    refuse_overwrites(project, built.placed, {})
    sources |= recorded_sources(project, built.files)
    # The backend may have packed an input that Git ignores, or one that only Tailwind read.
    # Neither kind is added, but a patch to one that is there has to be seen.
    recorded = sources | (build_inputs(project) & packed_files)
    recorded |= _unchanged_in_sdist(project, packed, built.sources)
    recorded -= set(built_in_source_tree(project).values())
    return sources, prebuilt_members(project, built.files, built.placed, recorded)


def _is_generated(root: Path, name: str) -> bool:
    """hatchling packs all that the .gitignore beside pyproject.toml does not name."""
    parts = name.split("/")
    if parts[0] == PREBUILT_FOLDER or STATE_FOLDER in parts:
        return True
    return "node_modules" in parts and (root / STATE_FOLDER).is_dir()


def _completed(project: Project, members: list[Member]) -> list[Member]:
    top = members[0][0].name.split("/")[0]
    built = set(built_in_source_tree(project).values())
    packed = {
        name: (info, content)
        for info, content in members
        if not _is_generated(project.root, name := info.name.removeprefix(f"{top}/"))
        if project.root / name not in built
    }
    model = packed["PKG-INFO"][0]
    sources, added = _sources_and_artifacts(project, packed)
    for file in sources - built:
        if file.is_relative_to(project.root):
            name = file.relative_to(project.root).as_posix()
            if name not in packed or not packed[name][0].isreg():
                added[name] = file.read_bytes()
    for name, (info, content) in packed.items():
        if info.isreg() and may_hold_credentials(name):
            added[name] = content

    # A link that stood for a folder gives way to the files that were reached through it.
    folders = {parent.as_posix() for name in added for parent in Path(name).parents}
    kept = [
        (info, content)
        for name, (info, content) in packed.items()
        if name not in added and (info.isdir() or name not in folders)
    ]
    return kept + [
        member_like(model, f"{top}/{name}", without_credentials(name, content))
        for name, content in sorted(added.items())
    ]


def unlink_project_packages(root: Path) -> None:
    """Removes the links that lead from the state folder back into the project.

    hatchling follows them, and then takes the real folders for ones that it has packed already.
    Every build makes its links anew.
    """
    for link in (root / STATE_FOLDER / "packages").glob("*/*"):
        if link.is_symlink() and link.resolve().is_relative_to(root):
            link.unlink()


def complete_sdist(project: Project, path: Path) -> None:
    """Adds the sources, settings and artifacts, and takes npm's credentials out."""
    if project.uses_calmjs:
        with removed_on_failure(path):
            check_folders(project)
            write_sdist(path, _completed(project, read_sdist(path)))
