"""A response that is rendered after its policy's header has been written."""

import json

from built_site import HOME, elements, outline, write_site
from support import write_tree

SETTINGS = """
import django
ROOT_URLCONF, ALLOWED_HOSTS = "views", ["testserver"]
del STORAGES
if django.VERSION >= (6,):
    from django.utils.csp import CSP
    MIDDLEWARE = ["django.middleware.csp.ContentSecurityPolicyMiddleware"]
    SECURE_CSP = {"script-src": [CSP.NONCE]}
else:
    from csp.constants import NONCE
    MIDDLEWARE = ["csp.middleware.CSPMiddleware"]
    CONTENT_SECURITY_POLICY = {"DIRECTIVES": {"script-src": [NONCE]}}
"""
VIEWS = """
from asgiref.sync import async_to_sync
from django.http import StreamingHttpResponse
from django.template.loader import render_to_string
from django.test import AsyncClient, Client
from django.urls import path

def parts(request):
    yield "<textarea>"
    yield render_to_string("part.html")
    yield "</textarea>é"
    yield render_to_string("part.html", request=request)
    yield render_to_string("part.html")
async def async_parts(request):
    for part in parts(request):
        yield part
urlpatterns = [
    path("sync", lambda request: StreamingHttpResponse(parts(request))),
    path("async", lambda request: StreamingHttpResponse(async_parts(request))),
    path("events", lambda request: StreamingHttpResponse(parts(request), content_type="text/event-stream")),
]

def get(url):
    response = Client().get(url)
    return response["Content-Security-Policy"], b"".join(response).decode()
@async_to_sync
async def get_async(url):
    response = await AsyncClient().get(url)
    return response["Content-Security-Policy"], b"".join([it async for it in response]).decode()
"""


def test_a_streamed_page_has_each_file_once_with_the_nonce_of_its_header(project):
    write_site(project.out)
    project.set(SETTINGS)
    write_tree(
        project.root, {"views.py": VIEWS, "part.html": '{% load calmjs %}{% calmjs "home" %}'}
    )
    script = "from views import *; print(json.dumps([get('/events'), get('/sync'), get_async('/async')]))"
    (_, events), *pages = json.loads(project.script(script))
    assert outline(events.partition("é")[2]) == HOME * 2
    for policy, page in pages:
        text, _, live = page.partition("</textarea>é")
        assert outline(text.removeprefix("<textarea>")) == outline(live) == HOME
        (nonce,) = {it["nonce"] for it in elements(live)}
        assert f"'nonce-{nonce}'" in policy
