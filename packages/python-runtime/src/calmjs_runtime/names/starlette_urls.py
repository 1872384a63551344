"""The routes of Starlette and FastAPI, as `url_for` finds and fills them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from starlette import convertors
from starlette.requests import HTTPConnection
from starlette.routing import Host, Mount, Router, WebSocketRoute

from .routes import (
    HOST_LABEL,
    PATH_PARAMETERS,
    Parameter,
    Parts,
    Route,
    custom_parameter,
    split_format,
    whole,
)

_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_BUILT_IN: dict[object, str] = {
    convertors.StringConvertor.to_string: "str",
    convertors.PathConvertor.to_string: "path",
    convertors.IntegerConvertor.to_string: "int",
    convertors.FloatConvertor.to_string: "float",
    convertors.UUIDConvertor.to_string: "uuid",
}
_MOUNTED_PATH: Parameter = {"name": "path", "edits": [("^/+", "")]}


class _NamedRoute(NamedTuple):
    name: str
    host: Parts
    path: Parts
    is_websocket: bool = False


def _parts(path_format: str, by_name: Mapping[str, convertors.Convertor[object]]) -> Parts:
    def parameter(name: str) -> Parameter:
        convertor = by_name[name]
        if kind := _BUILT_IN.get(type(convertor).to_string):
            return {**PATH_PARAMETERS[kind], "name": name}
        return {**custom_parameter(name, convertor.to_string), "pattern": whole(convertor.regex)}

    return split_format(_PLACEHOLDER.split(path_format), parameter)


def _flattened(routes: Iterable[object]) -> Iterator[object]:
    """Newer releases of FastAPI keep an included router whole, and work its routes out later."""
    for route in routes:
        if contexts := getattr(route, "effective_route_contexts", None):
            yield from (context.starlette_route or context for context in contexts())
        else:
            yield route


def _routes_in(group: Mount | Host, wanted: str | None) -> Iterator[_NamedRoute]:
    """A group's routes. With a name, it is itself a route that takes the argument `path`."""
    host: Parts = []
    path: Parts = []
    if isinstance(group, Host):
        host = _parts(group.host_format, group.param_convertors)
        host = [it if isinstance(it, str) else {**it, "pattern": HOST_LABEL} for it in host]
        group_path: Parts = [{"name": "path", "pattern": "^(/|$)"}]
    else:
        path = _parts(group.path_format.removesuffix("/{path}"), group.param_convertors)
        group_path = [*path, "/", _MOUNTED_PATH]
    prefix = "" if group.name is None else f"{group.name}:"
    if group.name is not None and wanted in (None, group.name):
        yield _NamedRoute(group.name, host, group_path)
    if wanted is None or wanted.startswith(prefix):
        for inner in _find(group.routes or [], wanted and wanted.removeprefix(prefix)):
            yield inner._replace(name=prefix + inner.name, host=host, path=[*path, *inner.path])


def _find(routes: Iterable[object], wanted: str | None) -> Iterator[_NamedRoute]:
    """The routes of one name, or all of them."""
    for route in _flattened(routes):
        name = getattr(route, "name", None)
        if isinstance(route, (Mount, Host)):
            yield from _routes_in(route, wanted)
        elif name and wanted in (None, name) and hasattr(route, "path_format"):
            path = _parts(route.path_format, getattr(route, "param_convertors", {}))
            yield _NamedRoute(name, [], path, isinstance(route, WebSocketRoute))


class _HashableRouter:
    """Starlette's router cannot be hashed, and compares by its routes. This goes by identity."""

    def __init__(self, router: Router) -> None:
        self.router = router

    def __hash__(self) -> int:
        return id(self.router)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _HashableRouter) and other.router is self.router


class StarletteUrls(NamedTuple):
    """An address on the request's own host is a path, as from `url_for(...).path`."""

    application: _HashableRouter
    root: str = ""
    is_secure: bool = False
    host: str = ""

    @classmethod
    def of_request(cls, router: Router, request: object) -> StarletteUrls:
        if not isinstance(request, HTTPConnection):
            return cls(_HashableRouter(router))
        scope = request.scope
        return cls(
            _HashableRouter(scope.get("router", router)),
            scope.get("app_root_path", scope.get("root_path", "")).rstrip("/"),
            scope.get("scheme") in ("https", "wss"),
            request.base_url.netloc,
        )

    def _route(self, found: _NamedRoute) -> Route:
        origin: Parts = []
        if found.host or (found.is_websocket and self.host):
            scheme = ("ws" if found.is_websocket else "http") + ("s" if self.is_secure else "")
            origin = [f"{scheme}://", *(found.host or [self.host])]
        return {"parts": [*origin, self.root, *found.path]}

    def routes(self, name: str) -> list[Route]:
        return [self._route(found) for found in _find(self.application.router.routes, name)]

    def names(self) -> set[str]:
        return {found.name for found in _find(self.application.router.routes, None)}
