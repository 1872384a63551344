"""The tags that load a site's entries."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Sequence
from pathlib import Path

from .dev_server import DevServer, stamp
from .errors import SiteError
from .installed import RECORD_FILE
from .manifest import MANIFEST_FILE, Build
from .markup import Html, Page, Tag, quote_path

# The record is kept back because it tells the version of every Python package.
_PRIVATE = re.compile(rf"(^|/)(\.|/|$)|[\\:\0]|^{re.escape(RECORD_FILE)}", re.IGNORECASE)
_HASHED = re.compile(r"assets/(.*\.)?[0-9a-f]{8,}(\.module)?\.(?!map$)\w+")


def is_immutable(name: str) -> bool:
    """Whether a file of the output folder is named after its content."""
    return _HASHED.fullmatch(name) is not None


def _require(names: Sequence[object], entries: Collection[str], holder: str, mend: str) -> None:
    for name in names:
        if isinstance(name, str) and name in entries:
            continue
        from difflib import get_close_matches

        near = "".join(f" Did you mean {it!r}?" for it in get_close_matches(str(name), entries, 1))
        listed = ", ".join(sorted(entries)) or "none"
        raise SiteError(
            f"{holder} has no entry {name!r} (it has {listed}).{near} "
            f"An entry is a file in frontend/entries/, named without its extension; {mend}."
        )


class Site:
    """The output of `calmjs build` in `folder`, which is served at `url_prefix`.

    With `dev`, the tags load from `calmjs dev` while that runs. With `reload`, they follow new
    builds; otherwise they keep to the first that they read.
    """

    def __init__(
        self,
        folder: str | os.PathLike[str],
        url_prefix: str,
        *,
        dev: bool = True,
        reload: bool = True,
    ) -> None:
        self.folder = Path(folder).absolute()
        self.url_prefix = url_prefix.rstrip("/") + "/" if url_prefix else ""
        self._dev = DevServer(self.folder) if dev else None
        self._watched = [self.folder / MANIFEST_FILE, self.folder / RECORD_FILE] if reload else []
        self._loaded: tuple[object, Build] | None = None

    def tags(self, *entries: str, nonce: object = None) -> Html:
        """The stylesheets, module preloads and scripts of these entries, each once."""
        return Page().write(self._resolve(entries), nonce)

    def file(self, name: str) -> Path | None:
        """The file to serve at `url_prefix + name`, if there is one that may be served."""
        path = self.folder / name
        return path if not _PRIVATE.search(name) and os.path.isfile(path) else None

    def _read(self) -> Build:
        return Build(lambda name: (self.folder / name).read_bytes(), str(self.folder))

    def _build(self) -> Build:
        stamps, loaded = [stamp(file) for file in self._watched], self._loaded
        if loaded is None or loaded[0] != stamps:
            loaded = self._loaded = stamps, self._read()
        return loaded[1]

    def _url(self, name: str) -> str:
        return self.url_prefix + quote_path(name)

    def _resolve(self, names: Sequence[str], root: str = "") -> list[Tag]:
        """`root` is the path under which a proxy or another application has put this one."""
        live = self._dev.entries() if self._dev else None
        if live is not None:
            _require(names, live, "`calmjs dev`", "its terminal says why it left one out")
            return [tag for name in names for tag in live[name]]
        build = self._build()
        _require(names, build.entries, f"the build in {self.folder}", "then run `calmjs build`")
        is_rooted = self.url_prefix.startswith("/") and not self.url_prefix.startswith("//")
        base = quote_path(root.rstrip("/")) if is_rooted else ""
        return [
            Tag(kind, base + self._url(file), build.integrity(file))
            for name in names
            for kind, file in build.entries[name]
        ]
