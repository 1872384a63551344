"""The files of a project that Git ignores, and that its author therefore does not publish."""

from __future__ import annotations

import os
import subprocess
from functools import cached_property
from pathlib import Path

from pathspec import GitIgnoreSpec


class IgnoredFiles:
    """Answers `path in ignored`, for a file or a folder."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._patterns: dict[Path, GitIgnoreSpec] = {}

    @cached_property
    def _listed_by_git(self) -> set[Path] | None:
        """None when there is no Git or no repository, as in many container builds."""
        options = ("-z", "--others", "--ignored", "--exclude-standard", "--directory")
        try:
            output = subprocess.check_output(
                ["git", "ls-files", *options], cwd=self._root, stderr=subprocess.DEVNULL
            )
        except (OSError, subprocess.CalledProcessError):
            return None
        listed = {self._root / os.fsdecode(name) for name in output.split(b"\0") if name}
        # A repository that ignores the whole project is somebody else's.
        return None if self._root in listed else listed

    @cached_property
    def _folders_above(self) -> list[Path]:
        """The folders above the project, as far as they are in its repository."""
        parents = list(self._root.parents)
        for depth, folder in enumerate([self._root, *parents]):
            if (folder / ".git").exists():
                return parents[:depth]
        return []

    def _patterns_in(self, folder: Path) -> GitIgnoreSpec:
        if folder not in self._patterns:
            file = folder / ".gitignore"
            text = file.read_text("utf-8-sig", "replace") if file.is_file() else ""
            self._patterns[folder] = GitIgnoreSpec.from_lines(text.splitlines())
        return self._patterns[folder]

    def matches_pattern(self, path: Path) -> bool:
        """What the .gitignore files say of a path, which need not exist. The nearest decides."""
        inside = [folder for folder in path.parents if folder.is_relative_to(self._root)]
        above = [
            folder
            for folder in self._folders_above
            if not self._patterns_in(folder).match_file(f"{self._root.relative_to(folder)}/")
        ]
        for folder in (*inside, *above) if inside else ():
            name = path.relative_to(folder).as_posix() + ("/" if path.is_dir() else "")
            verdict = self._patterns_in(folder).check_file(name).include
            if verdict is not None:
                return verdict
        return False

    def __contains__(self, path: Path) -> bool:
        # All that is in an unpacked sdist has been published already.
        if (self._root / "PKG-INFO").is_file() and not (self._root / ".git").exists():
            return False
        if self._listed_by_git is None:
            return self.matches_pattern(path)
        return not self._listed_by_git.isdisjoint((path, *path.parents))

    def publishable(self, folder: Path, files: list[Path]) -> list[Path]:
        """Those of a declared folder's files that are meant to be published."""
        if folder not in self:
            return [file for file in files if file not in self]
        # A generated folder is ignored as a whole, so each file is judged by its own name.
        return [
            file
            for file in files
            if not self.matches_pattern(folder.parent / file.relative_to(folder))
        ]
