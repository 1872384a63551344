"""The tags in Django's own templates."""

import json
import re

from built_site import (
    CART,
    ODD,
    islands,
    outline,
    write_site,
)

ISLANDS = """
import datetime as d, decimal, uuid, pydantic
from django.core.serializers.json import DjangoJSONEncoder
from django.test.utils import override_settings
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext_lazy
moment = d.datetime(2030, 1, 2, 3, 4, 5)
values = [
    moment, moment.replace(microsecond=999999, tzinfo=d.timezone.utc), moment.date(), moment.time(),
    moment.replace(microsecond=1, tzinfo=d.timezone(d.timedelta(hours=-3))), d.time(1, 2, 3, 4567),
    d.timedelta(0), d.timedelta(-1, 5, 6), d.timedelta(400, 3723), decimal.Decimal("1.10"), uuid.uuid4(),
    gettext_lazy("<b>"),
]
class Stop(pydantic.BaseModel):
    day: d.date
    secret: pydantic.SecretStr
    size: int = 1
stop = Stop(day=moment.date(), secret="x")
def failure(text, **context):
    try:
        render(text, **context)
    except Exception as error:
        return str(error)
result = {
    "page": render(
        '{% calmjs_island "Cart" props name="a" context=1 stop=stop csrf=csrf %}'
        '{% calmjs_island_block "Cart" stop load="visible" %}<i>{{ text }}</i>{% endcalmjs_island_block %}'
        '{% calmjs_url "maps/pin.svg" as pin %}{{ pin }}|{% calmjs_url odd %}',
        props={"values": values, "name": "lost"}, stop=stop, csrf=SimpleLazyObject(lambda: "token"), text="<", odd=ODD,
    ),
    "django": json.loads(json.dumps(values, cls=DjangoJSONEncoder)),
    "errors": [
        failure('\\n{% calmjs_island "cart" %}'),
        failure('{% calmjs_island "Cart" stops=stops %}', stops=[stop.model_copy(update={"size": 2**60})]),
        failure('{% calmjs_island "Cart" user=user %}', user=SimpleLazyObject(DjangoJSONEncoder)),
        failure('{% calmjs_island "Cart" misspelt %}'),
        failure('{% calmjs_island %}'),
        failure('{% calmjs "home" src="x" %}'),
        failure('{% calmjs "home" defer %}'),
        failure('{% calmjs "Cart" %}'),
        failure('{% calmjs "home" data-turbo-track="reload" %}'),
        failure('{% calmjs_island "Cart" %}wait{% endcalmjs_island %}'),
    ],
}
with override_settings(CALMJS_STUB=True, CALMJS_OUT_DIR="absent"):
    result["stub"] = render('{% calmjs "a" %}{% calmjs_url "a" %}{% calmjs_island "a" %}{% calmjs_artifact "a" "b" %}')
    result["checks"] = [it.id for it in django.core.checks.run_checks(tags=["calmjs"])]
print(json.dumps(result))
"""


def test_islands_addresses_and_the_stub(project):
    write_site(project.out)
    project.set("del STORAGES")
    result = json.loads(project.script(f"ODD = {ODD!r}{ISLANDS}"))
    page, stop = result["page"], {"day": "2030-01-02", "secret": "**********", "size": 1}
    assert outline(page) == [*CART, "stylesheet shared", "stylesheet Cart"]
    assert [(it["load"], it["props"]) for it in islands(page)] == [
        (
            "now",
            {"values": result["django"], "name": "a", "context": 1, "stop": stop, "csrf": "token"},
        ),
        ("visible", stop),
    ]
    assert "<i>&lt;</i></calmjs-island>/static/calmjs/assets/pin.0a1b2c3d4e.svg|" in page
    assert "/l&#x27;%C3%A9t%C3%A9%20%22x%22%20%3Cb%3E&amp;.0a1b2c3d4e.js" in page
    expected = [
        r"line 2: .*no island 'cart'.*Did you mean 'Cart'",
        r"the prop stops\[0\].size is an integer past",
        "the prop user is of the type DjangoJSONEncoder",
        "what follows its name is of the type str",
        "calmjs_island is written as in",
        "line 1: a tag cannot be given src",
        "the name of the entry is empty.*defer=True",
        "'Cart' is an island, not an entry",
        "Write data_turbo_track=",
        "has no end tag.*calmjs_island_block",
    ]
    for pattern, error in zip(expected, result["errors"]):
        assert re.search(pattern, error)
    assert (result["stub"], result["checks"]) == ("", [])
