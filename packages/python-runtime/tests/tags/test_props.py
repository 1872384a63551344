"""The JSON of an island's props."""

import dataclasses
import datetime
import decimal
import enum
import random
import re

import jinja2
import pytest
from built_site import islands
from calmjs_runtime import SiteError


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


def test_an_enum_is_sent_by_its_value(site):
    size = enum.Enum("Size", {"small": "s", "large": decimal.Decimal("1.5")})
    html = site.island("Cart", sizes=[*size], counts=Stop({size.small: 2}))
    assert islands(html)[0]["props"] == {"sizes": ["s", "1.5"], "counts": {"place": {"s": 2}}}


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
        (enum.Enum("Size", {"small": b"s"}).small, "stops is of the type bytes"),
        (datetime.time(tzinfo=datetime.timezone.utc), "stops is a time with a time zone"),
        (LOOP, "stops[0] contains itself"),
        (jinja2.Undefined(), "stops is undefined"),
    ],
    ids=lambda it: it if isinstance(it, str) else "",
)
def test_a_value_that_is_not_json_is_named(site, value, message):
    with pytest.raises(SiteError, match=re.escape(f"the island 'Cart': the prop {message}")):
        site.island("Cart", fine=1, stops=value)
