"""Flask's URL rules, as `url_for` finds and fills them."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import unquote

from flask import Flask, has_request_context, request
from werkzeug.routing import (
    AnyConverter,
    BaseConverter,
    FloatConverter,
    IntegerConverter,
    Rule,
    UUIDConverter,
)

from .patterns import javascript_pattern
from .routes import (
    HOST_LABEL,
    SIGNED_DIGITS,
    WITHOUT_LEADING_ZEROS,
    Parameter,
    Parts,
    Route,
    custom_parameter,
    is_scalar,
    whole,
    zero_padding,
)

_Trace = list[tuple[bool, str]]
"""Werkzeug's pieces of a rule: whether each is a parameter, and its name or its text."""


def _parameter(name: str, converter: BaseConverter) -> Parameter:
    to_url = type(converter).to_url
    if to_url is BaseConverter.to_url:
        return {"name": name}
    if to_url in (AnyConverter.to_url, UUIDConverter.to_url):
        return {"name": name, "pattern": whole(converter.regex)}
    if isinstance(converter, IntegerConverter) and to_url is IntegerConverter.to_url:
        padding = zero_padding(converter.fixed_digits) if converter.fixed_digits else []
        edits = [WITHOUT_LEADING_ZEROS, *padding]
        return {"name": name, "isNumber": True, "edits": edits, "pattern": SIGNED_DIGITS}
    if isinstance(converter, FloatConverter) and to_url is FloatConverter.to_url:
        edits = [(SIGNED_DIGITS, "$&.0")]
        return {"name": name, "isNumber": True, "edits": edits, "pattern": r"^-?\d+\.\d+$"}
    return {**custom_parameter(name, converter.to_url), "pattern": whole(converter.regex)}


def _parts(rule: Rule, trace: _Trace) -> Parts:
    defaults = rule.defaults or {}
    parts: Parts = []
    for is_parameter, text in trace:
        if is_parameter and text not in defaults:
            parts.append(_parameter(text, rule._converters[text]))
        elif is_parameter:
            parts.append(unquote(rule._converters[text].to_url(defaults[text])))
        else:
            parts.append(text)
    return parts


def _endpoint(name: str, blueprint: str | None) -> str:
    if not name.startswith("."):
        return name
    return f"{blueprint}{name}" if blueprint else name[1:]


def _url_defaults(app: Flask, endpoint: str) -> dict[str, object]:
    values: dict[str, object] = {}
    # A function that needs the other arguments, or a real request, has nothing to add without them.
    with suppress(KeyError, AttributeError):
        app.inject_url_defaults(endpoint, values)
    return {key: value if is_scalar(value) else str(value) for key, value in values.items()}


class FlaskUrls(NamedTuple):
    app: Flask
    script_root: str = ""
    is_secure: bool = False
    server_name: str = ""
    subdomain: str | None = ""
    blueprint: str | None = None
    defaults: str = "{}"
    """What the `url_defaults` functions add for each name. It is JSON, so that it can be hashed."""

    @classmethod
    def of_request(cls, app: Flask, names: Sequence[str]) -> FlaskUrls:
        current = request if has_request_context() else None
        adapter = app.create_url_adapter(current)
        if adapter is None:
            return cls(app, app.config["APPLICATION_ROOT"].rstrip("/"))
        blueprint = request.blueprint if current is not None else None
        defaults = "{}"
        if any(app.url_default_functions.values()):
            by_name = {name: _url_defaults(app, _endpoint(name, blueprint)) for name in names}
            defaults = json.dumps(by_name)
        return cls(
            app,
            adapter.script_name.rstrip("/"),
            adapter.url_scheme in ("https", "wss"),
            adapter.server_name,
            adapter.subdomain,
            blueprint,
            defaults,
        )

    def _origin(self, rule: Rule, trace: _Trace) -> Parts:
        """The scheme and host of a rule's address. A rule of the request's host needs none."""
        domain = _parts(rule, trace)
        matches_hosts = self.app.url_map.host_matching
        current_domain = self.server_name if matches_hosts else self.subdomain
        texts = [part for part in domain if isinstance(part, str)]
        is_current = len(texts) == len(domain) and "".join(texts) == current_domain
        if is_current and not rule.websocket:
            return []
        for part in domain:
            if not isinstance(part, str):
                part["pattern"] = HOST_LABEL
        return self._with_scheme(rule, domain)

    def _with_scheme(self, rule: Rule, domain: Parts) -> Parts:
        scheme = ("ws" if rule.websocket else "http") + ("s" if self.is_secure else "")
        if self.app.url_map.host_matching:
            return [f"{scheme}://", *domain]
        return [f"{scheme}://", *domain, f".{self.server_name}" if domain else self.server_name]

    def _route(self, rule: Rule) -> Route:
        # Werkzeug traces a rule as its domain, a bar, and its path.
        divider = rule._trace.index((False, "|"))
        origin = self._origin(rule, rule._trace[:divider])
        path = _parts(rule, rule._trace[divider + 1 :])
        route: Route = {"parts": [*origin, self.script_root, *path], "hasQuery": True}
        if origin:
            route["origin"] = ""
        elif self.server_name:
            domain = _parts(rule, rule._trace[:divider])
            route["origin"] = "".join(map(str, self._with_scheme(rule, domain)))
        if rule.methods is not None:
            route["methods"] = sorted(rule.methods)
        if len(path) > 1 and not isinstance(path[1], str):
            # Werkzeug drops the slashes that a value puts at the start of the path.
            start = ("[^/]*//[^/]*" if origin else "") + re.escape(self.script_root)
            route["edits"] = [(javascript_pattern(f"^({start}/)/+"), "$1")]
        if rule.defaults:
            fixed = rule.defaults.items()
            route["fixed"] = {key: value if is_scalar(value) else None for key, value in fixed}
        return route

    def routes(self, name: str) -> list[Route]:
        url_map = self.app.url_map
        url_map.update()
        rules = url_map._rules_by_endpoint.get(_endpoint(name, self.blueprint), [])
        # Werkzeug tries the rules that answer GET first, and among those this host's.
        rules = sorted(
            rules,
            key=lambda rule: (
                rule.methods is not None and "GET" not in rule.methods,
                url_map.host_matching and rule.host != self.server_name,
            ),
        )
        routes = [self._route(rule) for rule in rules]
        if any(self.app.url_default_functions.values()):
            for route in routes:
                route["defaults"] = json.loads(self.defaults).get(name, {})
        return routes

    def names(self) -> set[str]:
        return {str(rule.endpoint) for rule in self.app.url_map.iter_rules()}
