"""The files that a script or stylesheet names by a relative path.

A package without artifacts builds without Node.js, so no parser is at hand. Any string that
leads to a file counts, which errs on the side of packing a file too many.
"""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from urllib.parse import unquote

SCRIPT_SUFFIXES = (".js", ".mjs", ".cjs", ".jsx", ".ts", ".tsx")
_STYLE_SUFFIXES = (".css", ".scss", ".sass", ".less")
_COMPONENT_SUFFIXES = (".vue", ".svelte")
_IMPLIED_SUFFIXES = (*SCRIPT_SUFFIXES, ".json", *_STYLE_SUFFIXES)

_NOT_WEB = re.compile(
    r"^\.|^(node_modules|bower_components|__pycache__)$|\.(py[cio]?|so|pyd|egg-info)$|~$"
)
# Looking ahead finds a string whatever stray quote stands before it.
_RELATIVE = re.compile(r"""(?=(["'`])(?:[^"'`\n]*!)?(\.\.?(?:/(?:(?!\1).){0,400})?)\1)""")
_URL_OBJECT = re.compile(r"""\bURL\(\s*(["'`])((?:(?!\1).){1,400})\1""")
_ANY_STRING = re.compile(r"""(?=(["'])((?:(?!\1).){1,400})\1)""")
_UNQUOTED = re.compile(r"""(url\(\s*|@import[ \t]+)([^"'()\s;]{1,400})""", re.IGNORECASE)
_COMPUTED_END = re.compile(r"""\b(?:import|require)\(\s*(["'])(\.\.?/(?:(?!\1).){0,400})\1\s*\+""")


def web_files(folder: Path, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    """At any depth and through links, without Python's files, hidden ones and installed ones."""
    real = folder.resolve()
    if not folder.is_dir() or any(outer.is_relative_to(real) for outer in above):
        return
    for path in sorted(folder.iterdir()):
        if _NOT_WEB.search(path.name):
            continue
        if path.is_file():
            yield path
        elif not (path / "pyvenv.cfg").exists():
            yield from web_files(path, (*above, real))


def _requests(file: Path) -> set[str]:
    suffix = file.suffix.lower()
    patterns: list[re.Pattern[str]] = []
    if suffix in (*SCRIPT_SUFFIXES, ".mts", ".cts", *_COMPONENT_SUFFIXES):
        patterns += [_RELATIVE, _URL_OBJECT]
    if file.match("[jt]sconfig*.json"):
        patterns += [_RELATIVE]
    if suffix in (*_STYLE_SUFFIXES, *_COMPONENT_SUFFIXES):
        patterns += [_ANY_STRING, _UNQUOTED]
    text = file.read_text("utf-8", "replace") if patterns else ""
    computed = {match[2] + "${}" for match in _COMPUTED_END.finditer(text)}
    return {match[2] for pattern in patterns for match in pattern.finditer(text)} | computed


def _spellings(path: Path) -> Iterator[Path]:
    for name in (path.name, f"_{path.name}"):
        yield from (path.parent / f"{name}{suffix}" for suffix in ("", *_IMPLIED_SUFFIXES))
    for name in ("index", "_index"):
        yield from (path / f"{name}{suffix}" for suffix in _IMPLIED_SUFFIXES)
    if path.suffix in (".js", ".jsx", ".mjs", ".cjs"):
        # TypeScript is imported by the name that it would be compiled to.
        yield from map(path.with_suffix, (path.suffix.replace("js", "ts"), ".tsx"))


def _targets(folder: Path, request: str, takes_folders: bool) -> Iterator[Path]:
    parts = re.split(r"[$#]\{[^}]*\}", request)
    if len(parts) > 1:
        # A computed name could be any that fits, if at least its folder is spelt out.
        if takes_folders and "/" in parts[0] and not os.path.isabs(request):
            pattern = "*".join(map(glob.escape, parts)).partition("[?]")[0]
            for ending in ("", *_IMPLIED_SUFFIXES):
                found = glob.glob(os.path.join(glob.escape(str(folder)), pattern + ending))
                yield from (Path(os.path.normpath(item)) for item in found)
        return
    written = re.split(r"[?#]", request)[0]
    for name in {request, written, unquote(written)}:
        if name and "\0" not in name and not os.path.isabs(name):
            path = Path(os.path.normpath(folder / name))
            yield from _spellings(path)
            is_named = takes_folders and name.startswith(".") and name.strip("./") != ""
            if is_named and os.path.isdir(path) and not folder.is_relative_to(path):
                # As in require.context("./icons"), or a folder with a package.json.
                has_index = any(path.glob("index.*")) and not (path / "package.json").is_file()
                yield from () if has_index else web_files(path)


def reached_files(
    starts: Iterable[Path], boundary: Path, *, takes_folders: bool = True
) -> set[Path]:
    """`starts`, and what they name directly or in turn inside `boundary`."""
    found = set(starts)
    pending = list(found)
    for file in pending:
        for request in _requests(file):
            for target in _targets(file.parent, request, takes_folders):
                if target in found or not target.is_relative_to(boundary):
                    continue
                is_web = not any(map(_NOT_WEB.search, target.relative_to(boundary).parts))
                if is_web and os.path.isfile(target):
                    found.add(target)
                    pending.append(target)
    return found
