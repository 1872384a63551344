"""Each file once a page."""

import pytest
from built_site import elements, render


def test_a_stylesheet_for_print_does_not_stand_in_for_the_screens(site):
    page = site.page()
    counts = [len(elements(page.tags("look", media=it))) for it in ("print", "print", None, "tv")]
    assert counts == [1, 0, 1, 0]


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
