"""Each file once a page."""

import types

import pytest
from built_site import CART, HOME, outline, render
from calmjs_runtime.once import RepeatFilter, take_lasting_elements, without_repeats


def test_a_stylesheet_for_print_does_not_stand_in_for_the_screens(site):
    page = site.page()
    counts = [len(outline(page.tags("look", media=it))) for it in ("print", "print", None, "tv")]
    assert counts == [1, 0, 1, 0]


# KEPT and GONE each stand for the same stylesheet's tag.
PAGES = [
    "<template id=row>KEPT GONE</template>KEPT<template>GONE</template>",
    "<TEMPLATE>KEPT</Template >KEPT GONE",
    "<template><template>KEPT</template>KEPT</noscript>GONE</template>KEPT",
    "<noscript>KEPT</noscript>KEPT<noscript>GONE</noscript>",
    "<!-- KEPT --><!-->KEPT GONE<!-- KEPT --!>GONE",
    "<textarea>KEPT KEPT</textarea>KEPT<TEXTAREA>KEPT</textarea>GONE",
    '<script type="text/template">KEPT</script>KEPT<script type="text/template">KEPT</script>',
    '<script>const start = "<!--", tag = "<template>"</script>KEPT GONE',
    "<script><!-- <script></script> KEPT --></script>KEPT GONE",
    """<p title="<!--" lang='<template>'>KEPT<p title="-->">GONE""",
    "<title><template></title><style>/* <!-- */</style>KEPT GONE",
    "<svg><title/></svg>KEPT GONE",
    "KEPT<p><template shadowrootmode=open>KEPT GONE</template></p>GONE",
    '<p><template SHADOWROOTMODE="closed">KEPT</template></p>KEPT',
    "KEPT<p><template shadowrootmode=none>GONE</template></p>",
]


@pytest.mark.parametrize("page", PAGES)
def test_only_what_a_browser_would_load_twice_is_taken_out(site, page):
    tag = site.tags("look")
    written = page.replace("KEPT", tag).replace("GONE", tag)
    expected = page.replace("KEPT", tag).replace("GONE", "")
    assert without_repeats(written) == expected

    repeats = RepeatFilter()
    pieces = [tag if it in "KG" else it for it in page.replace("EPT", "").replace("ONE", "")]
    assert "".join(map(repeats.filter, pieces)) == expected


def test_what_is_not_ours_or_not_on_the_page_is_left_alone(site):
    own = '<link rel="stylesheet" href="/own.css" crossorigin="anonymous">' * 2
    text = '{% set unused %}TAG{% endset %}<iframe srcdoc="{% filter forceescape %}TAG{% endfilter %}"></iframe>TAG'
    html = render(site, (text + own).replace("TAG", '{{ calmjs("look") }}'))
    assert (html.count("/look."), html.endswith(site.tags("look") + own)) == (2, True)


def test_a_shadow_root_shares_the_pages_scripts(site):
    tag = site.tags("old")
    html = without_repeats(f"<p><template shadowrootmode=open>{tag}</template></p>{tag}")
    assert outline(html) == ["stylesheet menu", "script jquery", "script menu", "stylesheet menu"]


def test_a_stream_is_never_held_back_or_cut_inside_an_element(site):
    tag = site.tags("look").encode()
    pieces = [tag, b"\xff<p>" * 40_000, tag[:20], tag[20:] + b"<textarea>", b"a" * 200_000, tag]
    repeats = RepeatFilter()
    assert [*map(repeats.filter_bytes, [*pieces, b"</textarea>" + tag])] == [
        *pieces,
        b"</textarea>",
    ]


OLD = ["stylesheet menu", "script jquery", "script menu"]
BOTH = '{{ calmjs_island("Cart") }}{{ calmjs("home", "old") }}'
ALL = [CART[0], *HOME[:2], OLD[0], *HOME[2:], *OLD[1:]]
MODULES = [CART[0], HOME[-1]]


@pytest.mark.parametrize(
    ("headers", "before", "kept"),
    [
        ({}, f"<body>{BOTH}", []),
        ({"HX-Request": "true"}, BOTH, MODULES),
        ({"Sec-Fetch-Dest": "empty"}, f"<body>{BOTH}", MODULES),
        ({"HX-Request": "true", "HX-Target": "kept"}, BOTH, MODULES),
        ({"HX-Request": "true", "HX-Target": "kept"}, f"<body>{BOTH}", ALL),
        ({"HX-Request": "true", "HX-Target": "div#kept"}, f"<body>{BOTH}", ALL),
        ({"Turbo-Frame": "kept"}, BOTH, ALL),
        ({"Turbo-Frame": "other"}, BOTH, MODULES),
        ({"Turbo-Frame": "kept"}, f"<head>{BOTH}</head><body>", MODULES),
    ],
)
def test_the_part_that_a_script_keeps_has_what_it_needs(site, headers, before, kept):
    request = types.SimpleNamespace(headers=headers)
    html = render(site, f"{before}<div id=kept>{BOTH}</div>", request=request)
    assert outline(html.partition("id=kept")[2]) == kept


@pytest.mark.parametrize("start", ['<div id="kept">', "<turbo-frame\nid=kept>", "<main>"])
def test_a_page_from_a_cache_has_the_loader_in_each_part_that_can_be_selected(site, start):
    island = '<p>{{ calmjs_island("Cart") }}</p>'
    html = render(site, f"<a hx-get=/>{island}{island}{start}{island}{island}")
    assert [*map(outline, html.split(start))] == [CART, CART[:1]]
    assert without_repeats(html) == html


@pytest.mark.parametrize(("headers", "count"), [({}, 0), ({"HX-Request": "true"}, 1)])
def test_an_island_without_a_script_has_its_stylesheet_in_a_selected_part(site, headers, count):
    island = f'{site.tags("look")}<calmjs-island name="A" load="never" ssr></calmjs-island>'
    request = types.SimpleNamespace(headers=headers)
    html = without_repeats(f"{island}{island}<p id=kept>{island}{island}", request)
    assert [len(outline(part)) for part in html.split("id=kept")] == [1, count]


def test_data_in_a_shadow_root_does_not_stand_in_for_the_documents():
    data = '<template data-names="2" data-calmjs></template>'
    html = f"<p><template shadowrootmode=open>{data}</template></p>{data}"
    assert without_repeats(html) == html


def test_data_comes_once_and_outlasts_a_fallback(site):
    first = '<script type="application/json" data-calmjs>1</script>'
    second = '<template data-names="2" data-calmjs></template>'
    assert without_repeats(f"{first}<p>{second}{first}<p>{second}") == f"{first}<p>{second}<p>"
    tag = site.tags("look")
    fallback = f"<textarea>{tag}</textarea><template>{tag}</template>"
    assert take_lasting_elements(f"{first}{fallback}{tag}") == (first + tag, fallback)
