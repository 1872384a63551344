"""What calmjs compiled: the files that each entry and island needs, and their hashes."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from .errors import SiteError
from .installed import RECORD_FILE
from .markup import Kind, integrity_of
from .names.page_data import Uses

if TYPE_CHECKING:
    from .catalogs import Island

MANIFEST_FILE = "manifest.json"
MALFORMED = (ValueError, LookupError, TypeError, AttributeError)
"""What reading JSON of the wrong shape raises."""

_ISLAND = "island:"
_PUBLIC = "public:"
_LOADER = "calmjs:islands"
_SERVER = "calmjs:server"


class _Chunk(NamedTuple):
    file: str
    is_entry: bool
    imports: list[str]
    css: list[str]
    classic_scripts: list[str] | None
    reserved_props: list[str]
    uses: Uses | None


class ServerBundle(NamedTuple):
    file: str
    islands: frozenset[str]
    css: list[str]
    """The stylesheets that every island which the server renders needs."""


def strings(value: object) -> list[str]:
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return value
    raise ValueError(f"expected names, not {value!r}")


def string(value: object) -> str:
    if isinstance(value, str):
        return value
    raise ValueError(f"expected a name, not {value!r}")


def _uses(urls: list[str], messages: list[str]) -> Uses | None:
    return Uses(urls, messages) if urls or messages else None


class Manifest:
    def __init__(self, content: object) -> None:
        if not isinstance(content, dict):
            raise ValueError("expected an object")
        chunks = {
            key: _Chunk(
                string(item["file"]),
                bool(item.get("isEntry")),
                strings(item.get("imports", [])),
                strings(item.get("css", [])),
                strings(item["scripts"]) if item.get("isClassic") else None,
                strings(item.get("reservedProps", [])),
                _uses(strings(item.get("urls", [])), strings(item.get("messages", []))),
            )
            for key, item in content.items()
        }
        self._chunks = chunks
        imported = {key for chunk in chunks.values() for key in chunk.imports}
        if unlisted := imported - chunks.keys():
            raise ValueError(f"it imports {min(unlisted)}, which it does not list")
        self.entries = {key: chunk.file for key, chunk in chunks.items() if chunk.is_entry}
        self.islands = self._named(_ISLAND)
        self.public = self._named(_PUBLIC)
        if self.islands and _LOADER not in chunks:
            raise ValueError("it lists islands, and not their loader")
        self.server: ServerBundle | None = None
        if server := chunks.get(_SERVER):
            rendered = frozenset(strings(content[_SERVER]["islands"]))
            self.server = ServerBundle(server.file, rendered, server.css)

    def _named(self, prefix: str) -> dict[str, str]:
        return {
            key.removeprefix(prefix): chunk.file
            for key, chunk in self._chunks.items()
            if key.startswith(prefix) and not chunk.is_entry
        }

    @property
    def loader(self) -> str:
        return self._chunks[_LOADER].file

    def files(self) -> set[str]:
        return {
            name
            for chunk in self._chunks.values()
            for name in (chunk.file, *chunk.css, *(chunk.classic_scripts or ()))
        }

    def reserved_props(self, island: str) -> list[str]:
        """The props that the island's framework takes for itself."""
        return self._chunks[_ISLAND + island].reserved_props

    def entry_uses(self, name: str) -> Uses | None:
        """The URL names and messages of its scripts, if they have any."""
        chunk = self._chunks.get(name)
        return chunk.uses if chunk else None

    def island_uses(self, name: str) -> Uses | None:
        return self.entry_uses(_ISLAND + name)

    def users_of_urls(self) -> dict[str, list[str]]:
        """The entries and islands whose scripts name each URL."""
        users: dict[str, list[str]] = {}
        for key, chunk in self._chunks.items():
            for name in chunk.uses.urls if chunk.uses else ():
                users.setdefault(name, []).append(key.removeprefix(_ISLAND))
        return users

    def island_files(self, name: str) -> list[tuple[Kind, str]]:
        return self.entry_files(_ISLAND + name)

    def entry_files(self, name: str) -> list[tuple[Kind, str]]:
        entry = self._chunks[name]
        # A classic script imports nothing, so what it is said to import has to be run for it.
        imported: Kind = "preload" if entry.classic_scripts is None else "module"
        files: list[tuple[Kind, str]] = []
        for chunk in self._walk(name):
            files += [("stylesheet", file) for file in chunk.css]
            if chunk.classic_scripts is not None:
                files += [("script", file) for file in chunk.classic_scripts]
            elif chunk.file.endswith(".css"):
                files.append(("stylesheet", chunk.file))
            else:
                files.append(("module" if chunk is entry else imported, chunk.file))
        return [*dict.fromkeys(files)]

    def _walk(self, start: str) -> Iterator[_Chunk]:
        """What a chunk imports comes before it, so that its own styles win."""
        seen = {start}
        stack = [(start, iter(self._chunks[start].imports))]
        while stack:
            importer, imports = stack[-1]
            key = next((key for key in imports if key not in seen), None)
            if key is None:
                stack.pop()
                yield self._chunks[importer]
            else:
                seen.add(key)
                stack.append((key, iter(self._chunks[key].imports)))


def _recorded_hashes(read: Callable[[str], bytes]) -> dict[str, str]:
    """There are none if the record is absent or of another format. The files are then hashed."""
    try:
        record = json.loads(read(RECORD_FILE))
        files = record["calmjs_artifacts"][MANIFEST_FILE]["files"]
        hashes = {name: string(item["integrity"]) for name, item in files.items()}
        return hashes if record["format_version"] == 1 else {}
    except (OSError, *MALFORMED):
        return {}


class Build:
    """One build. `read` gives a file of the output folder, which messages call `place`.

    `update_steps` says what to run for a newer build.
    """

    def __init__(
        self, read: Callable[[str], bytes], place: str, update_steps: str = "`calmjs build`"
    ) -> None:
        self._read = read
        self.place = place
        self.update_steps = update_steps
        try:
            self.manifest = Manifest(json.loads(read(MANIFEST_FILE)))
        except FileNotFoundError:
            raise SiteError(
                f"the site is not built: there is no {MANIFEST_FILE} in {place}. "
                "Run `calmjs build`, or `calmjs dev` while you edit."
            ) from None
        except (OSError, *MALFORMED) as error:
            raise SiteError(
                f"cannot read {MANIFEST_FILE} in {place} ({error!r}). Run `calmjs build --force`."
            ) from None
        self.hashes = _recorded_hashes(read)
        self.islands: dict[str, Island] = {}
        """What its catalogs have last made of each island."""

    def content(self, name: str) -> bytes:
        try:
            return self._read(name)
        except OSError:
            raise SiteError(
                f"{name} is missing from {self.place}. Run `calmjs build --force`."
            ) from None

    def integrity(self, name: str) -> str:
        if name not in self.hashes:
            self.hashes[name] = integrity_of(self.content(name))
        return self.hashes[name]
