"""Attributes, classic entries, islands and addresses, in `Site` and in Jinja."""

import dataclasses
import datetime
import decimal
import enum
import random
import re
import types

import jinja2
import pytest
from built_site import CART, HOME, ODD, elements, islands, outline, write_site
from calmjs_runtime import Html, Site, SiteError
from calmjs_runtime.jinja import add_tag


@pytest.fixture
def site(tmp_path):
    return Site(write_site(tmp_path), "/s/")


def render(site, text, is_async=False, **variables):
    environment = jinja2.Environment(autoescape=True, enable_async=is_async)
    add_tag(environment, site)
    return environment.from_string(text).render(variables)


def test_attributes_go_where_they_make_sense(site):
    given = {"media": "print", "data_note": Html('"><b>'), "async_": True, "id": "last"}
    given |= {"fetchpriority": "low", "defer": False, "title": None}
    usual = {"kind", "url", "rel", "href", "type", "src", "integrity", "crossorigin", "data-calmjs"}
    found = [
        {name: value for name, value in it.items() if name not in usual}
        for it in elements(site.tags("home", **given))
    ]
    fetched, noted = {"fetchpriority": "low"}, {"fetchpriority": "low", "data-note": '"><b>'}
    style, script = {**noted, "media": "print"}, {**noted, "async": None, "id": "last"}
    assert found == [style, style, fetched, fetched, script]


@pytest.mark.parametrize(
    "name", ["src", "HREF", "integrity", "type_", "rel", "crossorigin", "Nonce", "a b", 'a"', "a\n"]
)
def test_an_attribute_that_would_change_what_loads_is_refused(site, name):
    with pytest.raises(SiteError, match=r"cannot be given|not the name of an attribute"):
        site.tags("home", **{name: "x"})


def test_only_splits_an_entry(site):
    assert [outline(site.tags("home", only=it)) for it in ("css", "js")] == [HOME[:2], HOME[2:]]
    with pytest.raises(SiteError, match='Write only="css"'):
        site.tags("home", only="styles")


def test_a_stylesheet_for_print_does_not_stand_in_for_the_screens(site):
    page = site.page()
    counts = [len(elements(page.tags("look", media=it))) for it in ("print", "print", None, "tv")]
    assert counts == [1, 0, 1, 0]


def test_a_classic_entry_blocks_unless_deferred(site):
    page = site.page()
    html = page.tags("old")
    assert outline(html) == ["stylesheet menu", "script jquery", "script menu"]
    assert ("defer" in html, page.tags("old", defer=True)) == (False, "")
    assert ["defer" in it for it in elements(site.tags("old", defer=True))] == [False, True, True]
    with pytest.raises(SiteError, match="Write defer"):
        site.tags("old", async_=True)


def test_addresses(site):
    assert site.url("maps/pin.svg") == "/s/assets/pin.0a1b2c3d4e.svg"
    assert render(site, '{{ calmjs_url("look") }}') == "/s/assets/look.0a1b2c3d4e.css"
    with pytest.raises(SiteError, match=r"Did you mean 'maps/pin\.svg'"):
        site.url("pin.svg")


def test_an_island_names_its_files_and_preloads_them_once(site):
    page = site.page(nonce="n")
    html = page.island("Cart", {"load": 1, "n": 1}, "<", n=2, name="x")
    assert (outline(html), {it["nonce"] for it in elements(html)}) == (CART, {"n"})
    files = ["shared.@.css", "Cart.@.css", "deep.@.js", "shared.@.js", "Cart.@.js"]
    assert islands(html) == [
        {
            "name": "Cart",
            "load": "now",
            "props": {"load": 1, "n": 2, "name": "x"},
            "files": " ".join(files).replace("@", "0a1b2c3d4e"),
        }
    ]
    assert html.endswith(">&lt;</calmjs-island>")
    assert not re.search(r">\s+<", html)
    assert re.fullmatch(
        "<calmjs-island [^>]*><i></calmjs-island>", page.island("Cart", {}, Html("<i>"))
    )
    assert outline(page.tags("home")) == [*HOME[:2], "module home"]

    page = site.page()
    page.tags("home")
    assert outline(page.island("Cart")) == ["module islands", "preload Cart", "modulepreload Cart"]
    later = site.island(ODD, load="visible")
    assert (outline(later), islands(later)[0]["name"]) == (["module islands"], ODD)
    assert islands(later)[0]["files"].startswith(
        "l%27%C3%A9t%C3%A9%20%22x%22%20%3Cb%3E%26%20island."
    )


def test_any_text_arrives_unchanged(site):
    pieces = [
        "</script>",
        "<!--",
        '"',
        "'",
        "&amp;",
        "\u2028",
        "\ud800 ",
        "\0",
        "\r\n",
        "😀",
        "9" * 20,
    ]
    chosen = random.Random(1)
    for _ in range(200):
        key, text = ("".join(chosen.choices(pieces, k=4)) for _ in range(2))
        props = {key: [text, 2**53, -(2**53), 1e300]}
        html = site.island("Cart", props, load="idle")
        assert (html.isascii(), islands(html)[0]["props"]) == (True, props)


@dataclasses.dataclass
class Stop:
    place: object


LOOP = []
LOOP.append(LOOP)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ([{"id": 2**53 + 1}], "stops[0].id is an integer past"),
        (10**5000, "stops is an integer past"),
        ({"a b": Stop(float("nan"))}, "stops['a b'].place is nan"),
        ((1, float("-inf")), "stops[1] is -inf"),
        (decimal.Decimal("NaN"), "stops is NaN"),
        (Stop({1}), "stops.place is of the type set"),
        (Stop, "stops is of the type type"),
        (b"", "stops is of the type bytes"),
        ({(1, 2): 3}, "stops has the key (1, 2), of the type tuple"),
        (enum.Enum("Size", "small").small, "stops is a member of an Enum"),
        (datetime.time(tzinfo=datetime.timezone.utc), "stops is a time with a time zone"),
        (LOOP, "stops[0] contains itself"),
        (jinja2.Undefined(), "stops is undefined"),
    ],
    ids=lambda it: it if isinstance(it, str) else "",
)
def test_a_value_that_is_not_json_is_named(site, value, message):
    with pytest.raises(SiteError, match=re.escape(f"the island 'Cart': the prop {message}")):
        site.island("Cart", fine=1, stops=value)


def test_a_wrong_island_tag_is_explained(site):
    with pytest.raises(SiteError, match=r"no island 'Crat'.*Did you mean 'Cart'"):
        site.island("Crat")
    with pytest.raises(SiteError, match="load='lazy' is not"):
        site.island("Cart", load="lazy")
    with pytest.raises(SiteError, match="what follows its name is of the type list"):
        site.island("Cart", [])
    with pytest.raises(SiteError, match="no entry 'island:Cart'"):
        site.tags("island:Cart")


@pytest.mark.parametrize("is_async", [False, True])
def test_jinja_has_a_block_form(site, is_async):
    text = (
        '{% call calmjs_island("Cart", stop, name="x") %}<i>{{ "<" }}</i>'
        '{{ calmjs_island("Cart", caller="me", context=1) }}{% endcall %}'
    )
    html = render(site, text, is_async, stop=Stop(1), csp_nonce="n")
    assert (outline(html), {it["nonce"] for it in elements(html)}) == (CART, {"n"})
    assert [it["props"] for it in islands(html)] == [
        {"place": 1, "name": "x"},
        {"caller": "me", "context": 1},
    ]
    assert "<i>&lt;</i><calmjs-island" in html


def test_a_stylesheet_outlasts_the_fallback_that_it_was_written_in(site):
    block = '{% call calmjs_island("Cart") %}<p>TAG</p>{% endcall %}{{ calmjs("look") }}'
    html = render(site, block.replace("TAG", '{{ calmjs("look") }}'))
    assert (html.count("/look."), html.index("/look.") < html.index("<calmjs-island")) == (1, True)
    inert = render(site, block.replace("TAG", '<noscript>{{ calmjs("look") }}</noscript>'))
    assert ("<noscript><link" in inert, inert.count("/look.")) == (True, 2)


@pytest.mark.parametrize(
    ("headers", "nonce", "written"),
    [
        ({"Sec-Fetch-Dest": "document"}, "n", CART),
        ({"Sec-Fetch-Dest": "empty"}, "n", CART[:1]),
        ({"HX-Request": "true"}, "n", CART[:1]),
        ({"HX-Request": "true"}, None, CART[:1]),
    ],
)
def test_a_fragment_has_no_preloads(site, headers, nonce, written):
    request = types.SimpleNamespace(headers=headers)
    html = render(site, '{{ calmjs_island("Cart") }}', request=request, csp_nonce=nonce)
    assert outline(html) == written


@pytest.mark.parametrize(
    ("around", "count"),
    [
        ("{% set unused %}TAG{% endset %}", 1),
        ("<template id=row>TAG TAG</template>", 2),
        ("<noscript>TAG</noscript>", 2),
        ("<!-- TAG -->", 2),
        ("TAG<template>TAG</template>", 1),
        ('<iframe srcdoc="{% filter forceescape %}TAG{% endfilter %}"></iframe>', 2),
    ],
)
def test_what_does_not_load_is_not_counted(site, around, count):
    own = '<link rel="stylesheet" href="/own.css" crossorigin="anonymous">' * 2
    html = render(site, f"{around}TAG{own}".replace("TAG", '{{ calmjs("look") }}'))
    assert (html.count("/look."), html.endswith(own)) == (count, True)


def test_the_stub_needs_no_build_and_still_checks_props(tmp_path):
    site = Site(tmp_path, "/", stub=True)
    text = '{{ calmjs("a") }}{{ calmjs_url("a") }}{% call calmjs_island("a") %}shown{% endcall %}'
    assert render(site, text) == "shown"
    with pytest.raises(SiteError, match="the prop a is"):
        site.island("a", a=object())
