"""The island tag, in `Site` and in Jinja."""

import re
import types

import pytest
from built_site import CART, ODD, elements, islands, outline, render
from calmjs_runtime import Html, Site, SiteError

# A fallback is styled from the first paint, so its stylesheets are applied and not only fetched.
STYLED_CART = ["stylesheet shared", "stylesheet Cart", CART[0], *CART[3:]]


def test_an_island_names_its_files_and_preloads_them_once(site):
    page = site.page(nonce="n")
    html = page.island("Cart", {"load": 1, "n": 1}, "<", n=2, name="x")
    assert (outline(html), {it["nonce"] for it in elements(html)}) == (STYLED_CART, {"n"})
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
    assert outline(page.tags("home")) == ["stylesheet home", "module home"]

    page = site.page()
    page.tags("home")
    assert outline(page.island("Cart")) == ["module islands", "preload Cart", "modulepreload Cart"]
    later = site.island(ODD, load="visible")
    assert (outline(later), islands(later)[0]["name"]) == (["module islands"], ODD)
    assert islands(later)[0]["files"].startswith(
        "l%27%C3%A9t%C3%A9%20%22x%22%20%3Cb%3E%26%20island."
    )


def test_a_wrong_island_tag_is_explained(site):
    with pytest.raises(SiteError, match=r"no island 'Crat'.*Did you mean 'Cart'"):
        site.island("Crat")
    with pytest.raises(SiteError, match="load='lazy' is not"):
        site.island("Cart", load="lazy")
    with pytest.raises(SiteError, match=r"would never show.*list it under ssr"):
        site.island("Cart", load="never")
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
    html = render(site, text, is_async, stop={"place": 1}, csp_nonce="n")
    assert (outline(html), {it["nonce"] for it in elements(html)}) == (STYLED_CART, {"n"})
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


def test_the_stub_needs_no_build_and_still_checks_props(tmp_path):
    site = Site(tmp_path, "/", stub=True)
    text = '{{ calmjs("a") }}{{ calmjs_url("a") }}{% call calmjs_island("a") %}shown{% endcall %}'
    assert render(site, text) == "shown"
    with pytest.raises(SiteError, match="the prop a is"):
        site.island("a", a=object())


def test_a_prop_that_the_islands_framework_keeps_is_refused(site):
    for props, keywords in (({"key": None}, {}), (None, {"key": "pk_1"})):
        with pytest.raises(SiteError, match="'Cart' would never get the prop key"):
            site.island("Cart", props, **keywords)
    assert islands(site.island("Cart", row={"key": 1}))[0]["props"] == {"row": {"key": 1}}
    assert islands(site.island(ODD, key=1))[0]["props"] == {"key": 1}
