"""Each file once with the nonce, however a page is put together."""

import json

import pytest
from built_site import (
    HOME,
    elements,
    islands,
    outline,
    write_site,
)
from support import write_tree


def test_a_page_has_each_file_once_and_production_touches_none(project):
    write_site(project.out)
    project.manage("collectstatic --noinput")
    write_tree(
        project.root,
        {
            "base.html": '{% load calmjs %}{% calmjs "home" %}{% block more %}{% endblock %}',
            "part.html": '{% load calmjs %}{% calmjs "maps/admin" "home" nonce="own" %}',
            "build/calmjs/.calmjs-dev.json": "{}",
        },
    )
    output = project.script("""
import os
import re
from django.template import Context, Template
template = Template('{% extends "base.html" %}{% block more %}{% include "part.html" only %}{% endblock %}')
context = Context({"csp_nonce": "n"})
pages = {template.render(context)}
touched, stat = [], os.stat
sys.addaudithook(lambda event, it: event.startswith(("open", "os.", "socket.")) and touched.append(event))
os.stat = lambda *it, **more: touched.append("stat") or stat(*it, **more)
pages.update(template.render(context) for _ in range(50))
print(json.dumps([touched, *pages]))
""")
    touched, page = json.loads(output)
    assert (touched, outline(page)) == ([], [*HOME, "module admin"])
    assert [it["nonce"] for it in elements(page)] == ["n"] * len(HOME) + ["own"]


VIEWS = """
import django.test, json
from asgiref.sync import async_to_sync
from django import forms, template
from django.http import HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.urls import path
from calmjs_runtime.django import Entry, island

register = template.Library()
register.simple_tag(lambda: render_to_string("part.html"), name="rendered")
register.simple_tag(lambda: render_to_string("part.html") and "", name="discarded")
register.inclusion_tag("part.html", name="included")(lambda: {})

def nonces(get_response):
    def respond(request):
        request._csp_nonce = request.GET.get("nonce")
        return get_response(request)
    return respond

class Widget(forms.TextInput):
    template_name = "part.html"
class Placing(forms.TextInput):
    def render(self, *_, **__):
        return island("Cart", load="idle")
class Form(forms.Form):
    start, end = forms.CharField(widget=Widget), forms.CharField(widget=Widget)
    class Media:
        js = [Entry("maps/admin"), Entry("home")]
class Other(forms.Form):
    one, two = forms.CharField(widget=Placing), forms.CharField(widget=Placing)
    class Media:
        css = {"print": [Entry("look")]}
        js = [Entry("home"), Entry("old", defer=True)]

def page(request, name):
    email = render_to_string("part.html")
    values = {"form": Form(), "other": Other(), "merged": Form().media + Other().media, "part": email}
    return render(request, name, values)
async def async_page(request, name):
    return page(request, name)
def broken(request):
    render(request, "broken.html")
joined = lambda request: HttpResponse(render_to_string("part.html") + "é" + render_to_string("part.html"))
urlpatterns = [path("joined", joined), path("broken", broken), path("async/<name>", async_page), path("<name>", page)]

def get(*urls):
    client, async_client = (it(raise_request_exception=False) for it in (django.test.Client, django.test.AsyncClient))
    async def get_async(url):
        return await async_client.get(url)
    responses = [(async_to_sync(get_async) if "async" in url else client.get)(url) for url in urls]
    print(json.dumps({url: it.content.decode() for url, it in zip(urls, responses)}))
"""


SERVER = """
ROOT_URLCONF, ALLOWED_HOSTS, MIDDLEWARE, LOGGING_CONFIG = "views", ["testserver"], ["views.nonces"], None
import logging; logging.disable()
del STORAGES
INSTALLED_APPS.append("django.forms")
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
TEMPLATES[0].update(APP_DIRS=True, OPTIONS={"builtins": ["views", "django.templatetags.cache", "calmjs_runtime.django.templatetags.calmjs"]})
TEMPLATES.append({"BACKEND": "django.template.backends.jinja2.Jinja2", "DIRS": [BASE_DIR / "jinja"]})
"""


PARTS = {
    "widgets": "{{ form }}",
    "media": "{{ form.media }}{{ form.media.js }}",
    "view": "{{ part }}{{ part }}",
    "tag": "{% rendered %}{% rendered %}",
    "inclusion": "{% included %}{% included %}",
    "only": '{% include "part.html" only %}{% include "part.html" only %}',
    "unused": '{% discarded %}{% calmjs "maps/admin" as unused %}{% calmjs "maps/admin" %}',
    "cached": "{% cache 99 outer %}{% cache 99 inner %}{% included %}{% endcache %}{% endcache %}",
}


@pytest.mark.wrappers("jinja_backend", "media", "templates")
def test_each_way_to_render_a_part_has_each_file_once_with_the_nonce(project):
    write_site(project.out)
    project.set(SERVER)
    write_tree(
        project.root,
        {
            "views.py": VIEWS,
            "part.html": '{% calmjs "maps/admin" "home" %}',
            **{name: '{% calmjs "home" %}' + text for name, text in PARTS.items()},
            "jinja/other-engine": '{{ calmjs("home") }}{{ form }}{{ form.media }}{{ part }}',
            "alone": PARTS["cached"],
            "broken.html": '{% calmjs "home" %}{% calmjs "absent" %}',
            "500.html": '{% calmjs "home" %}',
            "merged": "{{ merged }}{{ other }}",
        },
    )
    whole = [f"/{way}{name}?nonce=n" for way in ("", "async/") for name in (*PARTS, "other-engine")]
    others = [
        "/alone?nonce=next",
        "/alone",
        "/joined?nonce=n",
        "/broken?nonce=n",
        "/merged?nonce=n",
    ]
    pages = json.loads(project.script(f"import views; views.get(*{[*whole, *others]})"))
    for url, page in pages.items():
        assert {it.get("nonce", "") for it in elements(page)} == {url.partition("=")[2]}, url
    for url in whole:
        assert outline(pages[url]) == [*HOME, "module admin"], url
    part = [*HOME[:4], "module admin", "module home"]
    assert [outline(pages[url]) for url in others[:4]] == [part, part, part, HOME]
    assert "é" in pages[others[2]]
    merged = elements(pages[others[4]])
    assert outline(pages[others[4]]) == [
        "stylesheet look",
        *HOME[:4],
        "modulepreload home",
        *part[4:],
        "stylesheet menu",
        "script jquery",
        "script menu",
        "module islands",
    ]
    assert (merged[0]["media"], "defer" in merged[-2]) == ("print", True)
    assert len(islands(pages[others[4]])) == 2
