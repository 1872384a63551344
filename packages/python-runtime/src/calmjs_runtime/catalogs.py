"""From the names in a template to addresses, in a build or under `calmjs dev`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import NamedTuple
from urllib.parse import quote, urlsplit

from .dev_server import DEV_PREFIX, Answer
from .errors import SiteError
from .manifest import Build, Manifest
from .markup import Kind, Tag, quote_path
from .names.page_data import Uses

_MOST_LISTED = 30
_DEFINITIONS = {
    "entry": "An entry is a file in frontend/entries/, named without its extension",
    "island": "An island is a file in frontend/islands/, named without its extension",
    "public file or entry": "A public file is in frontend/public/, and named with its extension",
}


class OnServer(NamedTuple):
    """How the server renders an island."""

    bundle: str
    """Its name in the output folder."""
    base: str
    """The address of the output folder."""
    stylesheet: Callable[[str], Tag]
    is_dev: bool


class Island(NamedTuple):
    loader: Tag
    stylesheets: list[Tag]
    preloads: list[Tag]
    files: str
    """The names of its files, which the loader looks for beside itself."""
    stylesheet_files: str
    reserved_props: list[str]
    uses: Uses | None
    on_server: OnServer | None


def _for_loader(files: Iterable[str]) -> str:
    return " ".join(quote(file.rpartition("/")[2], safe="") for file in files)


class Catalog(ABC):
    """The error for an unknown name calls it `description`, and ends with `next_step`."""

    def __init__(self, manifest: Manifest, description: str, next_step: str) -> None:
        self._manifest = manifest
        self._description = description
        self._next_step = next_step
        self._entry_names: Collection[str] = manifest.entries
        self._island_names: Collection[str] = manifest.islands

    @abstractmethod
    def _address(self, file: str) -> str: ...

    @abstractmethod
    def _tag(self, kind: Kind, file: str) -> Tag: ...

    def entry(self, name: str) -> list[Tag]:
        if name not in self._manifest.entries:
            raise self._unknown("entry", name, self._entry_names)
        return [self._tag(kind, file) for kind, file in self._manifest.entry_files(name)]

    def island(self, name: str) -> Island:
        if name not in self._manifest.islands:
            raise self._unknown("island", name, self._island_names)
        files = self._manifest.island_files(name)
        styles = [file for kind, file in files if kind == "stylesheet"]
        scripts = [file for kind, file in files if kind != "stylesheet"]
        # A preload is used only by a request with its integrity, and the loader's links have none.
        preloads = [Tag("style preload", self._address(file)) for file in styles]
        preloads += [self._tag("preload", file) for file in scripts]
        loader = self._tag("module", self._manifest.loader)
        stylesheet = partial(self._tag, "stylesheet")
        server = self._manifest.server
        on_server = None
        if server and name in server.islands:
            styles = [*server.css, *styles]
            # The loader lies in a folder of the output folder, and scripts find assets from there.
            base = loader.url.partition("?")[0].rsplit("/", 2)[0] + "/"
            on_server = OnServer(server.file, base, stylesheet, isinstance(self, DevCatalog))
        return Island(
            loader,
            [*map(stylesheet, styles)],
            preloads,
            _for_loader([*styles, *scripts]),
            _for_loader(styles),
            self._manifest.reserved_props(name),
            self._manifest.island_uses(name),
            on_server,
        )

    def entry_uses(self, name: str) -> Uses | None:
        return self._manifest.entry_uses(name)

    def url(self, name: str) -> str:
        file = self._manifest.public.get(name) or self._manifest.entries.get(name)
        if file is None:
            names = [*self._manifest.public, *self._entry_names]
            raise self._unknown("public file or entry", name, names)
        return self._address(file)

    def _unknown(self, what: str, name: str, names: Collection[str]) -> SiteError:
        from difflib import get_close_matches

        if not name:
            # Django gives this for a variable that is not set.
            return SiteError(
                f"the name of the {what} is empty. Put a name in quotes, and give an attribute "
                "a value, as in defer=True."
            )
        if what == "entry" and name in self._island_names and name not in names:
            return SiteError(f"{name!r} is an island, not an entry. Place it with calmjs_island.")
        others = sorted({*names} - {name})
        by_lower_case = {other.lower(): other for other in others}
        matches = get_close_matches(name.lower(), by_lower_case, 1)
        suggestion = f" Did you mean {by_lower_case[matches[0]]!r}?" if matches else ""
        listed = ", ".join(others[:_MOST_LISTED]) or "none"
        if len(others) > _MOST_LISTED:
            listed += f" and {len(others) - _MOST_LISTED} more"
        return SiteError(
            f"{self._description} has no {what} {name!r} (it has {listed}).{suggestion} "
            f"{_DEFINITIONS[what]}; {self._next_step}."
        )


class BuildCatalog(Catalog):
    def __init__(self, build: Build, address: Callable[[str], str]) -> None:
        super().__init__(
            build.manifest, f"the build in {build.place}", f"then run {build.update_steps}"
        )
        self._build = build
        self._served_at = address

    def island(self, name: str) -> Island:
        """Asking Django for each file's address takes longer than rendering a component does."""
        known = self._build.islands
        island = known.get(name)
        # All the files lie beside the loader, so they have moved only if it has.
        if island is None or island.loader.url != self._address(self._manifest.loader):
            island = known[name] = super().island(name)
        return island

    def _address(self, file: str) -> str:
        return self._served_at(file)

    def _tag(self, kind: Kind, file: str) -> Tag:
        return Tag(kind, self._address(file), self._build.integrity(file))


class DevCatalog(Catalog):
    def __init__(self, answer: Answer, address: Callable[[str], str]) -> None:
        super().__init__(answer.manifest, "`calmjs dev`", "its terminal says why it left one out")
        self._answer = answer
        self._served_at = address
        self._entry_names = answer.entry_names
        self._island_names = answer.island_names

    def _address(self, file: str) -> str:
        token = self._answer.token
        inner = file.removeprefix(f"{DEV_PREFIX}{token}/")
        url = self._served_at(f"{DEV_PREFIX}{token}/{inner}")
        if urlsplit(url).netloc:
            # A CDN does not have these files, so they come from `calmjs dev` itself.
            return f"{self._answer.origin}/{token}/{quote_path(inner)}"
        return url

    def _tag(self, kind: Kind, file: str) -> Tag:
        return Tag(kind, self._address(file))
