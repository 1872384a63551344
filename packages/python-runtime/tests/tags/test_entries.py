"""The tags of entries and addresses, and their attributes."""

import pytest
from built_site import HOME, elements, outline, render
from calmjs_runtime import Html, SiteError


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
