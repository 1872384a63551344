from __future__ import annotations

import re
import sys
from collections.abc import Callable
from html import escape

from django.template import Context, Library, Node, NodeList, TemplateSyntaxError
from django.template.base import FilterExpression, Parser, Token, token_kwargs

from ...errors import SiteError
from ...markup import Html, element, in_order, nonce_text
from ..artifact_tags import artifact_tags
from ..pages import page_nonce, page_writer
from ..site import is_stubbed

register = Library()

_Write = Callable[[Context, list[object], dict[str, object], str], str]
"""Is given the context, arguments, keywords and body of a tag. Errors show its docstring."""

_HYPHENATED = re.compile(r"\w+(-\w+)+=")


class _TagNode(Node):
    """Unlike a `simple_tag` it takes a keyword of any name, and has a block form in Django 4.2."""

    def __init__(self, parser: Parser, token: Token, write: _Write, argument_counts: range) -> None:
        self._write = write
        name, *bits = token.split_contents()
        self._target = None
        if bits[-2:-1] == ["as"]:
            self._target = bits[-1]
            bits = bits[:-2]
        self._arguments: list[FilterExpression] = []
        self._keywords: dict[str, FilterExpression] = {}
        for bit in bits:
            if hyphenated := _HYPHENATED.match(bit):
                better = hyphenated[0].replace("-", "_")
                raise TemplateSyntaxError(f"a keyword of {name} has no hyphens. Write {better}")
            keyword = token_kwargs([bit], parser)
            if not keyword and not self._keywords:
                self._arguments.append(parser.compile_filter(bit))
            elif keyword and not keyword.keys() & self._keywords.keys():
                self._keywords.update(keyword)
            else:
                raise TemplateSyntaxError(f"{name} takes keywords last and once each: {bit}")
        if len(self._arguments) not in argument_counts:
            raise TemplateSyntaxError(f"{name} is written as in {write.__doc__}")
        self.nodelist = NodeList()
        if name.endswith("_block"):
            self.nodelist = parser.parse((f"end{name}",))
            parser.delete_first_token()

    def render(self, context: Context) -> str:
        arguments = [it.resolve(context) for it in self._arguments]
        keywords = {name: it.resolve(context) for name, it in self._keywords.items()}
        body = self.nodelist.render(context) if self.nodelist else ""
        try:
            output = self._write(context, arguments, keywords, body)
        except SiteError as error:
            place = f"{self.origin.template_name or self.origin}, line {self.token.lineno}"
            raise SiteError(f"{place}: {error}") from None
        if self._target is not None:
            context[self._target] = output
            return ""
        return output if isinstance(output, Html) or not context.autoescape else escape(output)


def _nonce(context: Context, keywords: dict[str, object]) -> object:
    given = keywords.pop("nonce", None)
    return page_nonce(context) if given is None else given


def _entries(context: Context, names: list[object], keywords: dict[str, object], _: str) -> str:
    """{% calmjs "home" "maps/admin" only="js" %}"""
    return page_writer().tags(names, _nonce(context, keywords), keywords)


def _island(context: Context, given: list[object], keywords: dict[str, object], body: str) -> str:
    """{% calmjs_island "Cart" props items=items load="visible" %}"""
    props = given[1] if len(given) > 1 else None
    return page_writer().island(given[0], props, keywords, _nonce(context, keywords)).around(body)


def _url(context: Context, names: list[object], keywords: dict[str, object], _: str) -> str:
    """{% calmjs_url "logo.svg" %}"""
    if keywords:
        raise SiteError(f"calmjs_url takes a name alone. Leave out {', '.join(keywords)}.")
    return page_writer().url(names[0])


def calmjs_artifact(context: Context, package: str, *names: str, nonce: object = None) -> str:
    """{% calmjs_artifact "example.app" "app.min.css" "app.min.js" %}"""
    if is_stubbed():
        return ""
    tags = in_order(tag for name in names for tag in artifact_tags(package, name))
    written_nonce = nonce_text(_nonce(context, {"nonce": nonce}))
    return Html("\n".join(element(tag, written_nonce) for tag in tags))


def _register(name: str, write: _Write, argument_counts: range) -> None:
    register.tag(name, lambda parser, token: _TagNode(parser, token, write, argument_counts))


def _wrong_end(parser: Parser, token: Token) -> Node:
    """For this mistake, Django's own error would only ask whether the library is loaded."""
    raise TemplateSyntaxError(
        "calmjs_island has no end tag. For HTML that shows until the island has started, write "
        '{% calmjs_island_block "Cart" %}...{% endcalmjs_island_block %}'
    )


_register("calmjs", _entries, range(sys.maxsize))
_register("calmjs_url", _url, range(1, 2))
_register("calmjs_island", _island, range(1, 3))
_register("calmjs_island_block", _island, range(1, 3))
register.tag("endcalmjs_island", _wrong_end)
register.simple_tag(calmjs_artifact, takes_context=True)
