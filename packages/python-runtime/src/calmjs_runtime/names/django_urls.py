"""Django's URL patterns, as `reverse` finds and fills them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from django.urls import URLResolver, converters, get_resolver, get_script_prefix, get_urlconf
from django.urls.resolvers import get_ns_resolver

from .patterns import javascript_pattern
from .routes import Parameter, Route, Scalar, custom_parameter, is_scalar, split_format

_PLACEHOLDER = re.compile(r"%\((\w+)\)s")
_PLAIN_CONVERSIONS = {type(it).to_url for it in converters.DEFAULT_CONVERTERS.values()}


def _parameter(name: str, converter: object) -> Parameter:
    if type(converter) is converters.IntConverter:
        return {"name": name, "isNumber": True}
    to_url = getattr(converter, "to_url", None)
    if to_url is None or getattr(to_url, "__func__", None) in _PLAIN_CONVERSIONS:
        return {"name": name}
    return custom_parameter(name, to_url)


def _public_options(
    options: Mapping[str, Scalar], all_options: list[Mapping[str, Scalar]]
) -> dict[str, Scalar]:
    """A view's extra options may be secrets, so a text is sent only if it tells patterns apart."""
    return {
        key: value
        for key, value in options.items()
        if is_scalar(value)
        and (not isinstance(value, str) or any(other.get(key) != value for other in all_options))
    }


def _names_under(resolver: URLResolver) -> Iterator[str]:
    yield from (name for name in resolver.reverse_dict if isinstance(name, str))
    instances = {name: inner for name, (_, inner) in resolver.namespace_dict.items()}
    for namespace in {*instances, *resolver.app_dict}:
        for instance in {namespace, *resolver.app_dict.get(namespace, ())} & instances.keys():
            yield from (f"{namespace}:{name}" for name in _names_under(instances[instance]))


class DjangoUrls(NamedTuple):
    resolver: URLResolver
    script_prefix: str
    language: str | None
    """Django reads it by itself, for `i18n_patterns`. Here it only keeps the languages apart."""
    current_app: str | None

    @classmethod
    def of_request(cls, request: object, language: str | None) -> DjangoUrls:
        """Like the `url` tag, this prefers the instance of an app that is serving the request."""
        matched = getattr(getattr(request, "resolver_match", None), "namespace", None)
        current_app = getattr(request, "current_app", matched)
        return cls(get_resolver(get_urlconf()), get_script_prefix(), language, current_app)

    def _resolver_of(self, namespaces: list[str]) -> URLResolver | None:
        resolver = self.resolver
        current = self.current_app.split(":") if self.current_app else []
        prefix = ""
        prefix_converters: dict[str, object] = {}
        for namespace in namespaces:
            wanted = current[0] if current else None
            instances = resolver.app_dict.get(namespace, [namespace])
            # `reverse` takes the current instance, or the default one, or the last deployed.
            instance = next(it for it in (wanted, namespace, instances[0]) if it in instances)
            current = current[1:] if instance == wanted else []
            if instance not in resolver.namespace_dict:
                return None
            pattern, resolver = resolver.namespace_dict[instance]
            prefix += pattern
            prefix_converters.update(resolver.pattern.converters)
        if not prefix:
            return resolver
        return get_ns_resolver(prefix, resolver, tuple(prefix_converters.items()))

    def _route(self, path_format: str, pattern: str, by_name: Mapping[str, object]) -> Route:
        pieces = _PLACEHOLDER.split(path_format)
        # Every other piece is text, in which Django has doubled each percent sign.
        pieces[::2] = [text.replace("%%", "%") for text in pieces[::2]]
        pieces[0] = self.script_prefix + pieces[0]
        return {
            "parts": split_format(pieces, lambda name: _parameter(name, by_name.get(name))),
            "pattern": javascript_pattern(f"^{re.escape(self.script_prefix)}{pattern}"),
        }

    def routes(self, name: str) -> list[Route]:
        *namespaces, view = name.split(":")
        resolver = self._resolver_of(namespaces)
        patterns = resolver.reverse_dict.getlist(view) if resolver else []
        all_options = [options for _, _, options, _ in patterns]
        routes = []
        for formats, pattern, options, converters_by_name in patterns:
            for path_format, _ in formats:
                route = self._route(path_format, pattern, converters_by_name)
                if fixed := _public_options(options, all_options):
                    route["fixed"] = fixed
                routes.append(route)
        return routes

    def names(self) -> set[str]:
        return set(_names_under(self.resolver))
