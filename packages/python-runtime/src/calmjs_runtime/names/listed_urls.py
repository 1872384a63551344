"""The routes of an application that lists them itself, as paths such as `/items/{pk:int}`."""

from __future__ import annotations

import re
from collections.abc import Mapping

from ..errors import SiteError
from .routes import PATH_PARAMETERS, Parameter, Route, split_format

_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")


def _route(path: str) -> Route:
    def parameter(written: str) -> Parameter:
        name, _, kind = written.partition(":")
        if name.isidentifier() and (kind or "str") in PATH_PARAMETERS:
            return {**PATH_PARAMETERS[kind or "str"], "name": name}
        raise SiteError(
            f"the URL {path!r} has {{{written}}}, which is no parameter. Write {{name}}, or "
            f"{{name:kind}} with one of {', '.join(PATH_PARAMETERS)}."
        )

    if not path.startswith("/"):
        raise SiteError(f"the URL {path!r} is not a path. Start it with a slash.")
    return {"parts": split_format(_PLACEHOLDER.split(path), parameter)}


class ListedUrls:
    def __init__(self, paths: Mapping[str, str]) -> None:
        self._routes = {name: _route(path) for name, path in paths.items()}

    def routes(self, name: str) -> list[Route]:
        return [self._routes[name]] if name in self._routes else []

    def names(self) -> set[str]:
        return set(self._routes)
