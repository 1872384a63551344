"""Starlette. tests/deploying/serving.test.ts has it serve a real build."""

import asyncio

import jinja2
from built_site import HOME, elements, outline
from calmjs_runtime.starlette import init_app
from starlette.applications import Starlette
from starlette.responses import StreamingResponse
from starlette.routing import Route
from starlette.templating import Jinja2Templates


def test_a_stream_of_several_renderings_is_one_page(folder):
    templates = Jinja2Templates(env=jinja2.Environment())

    def page(request):
        request.state.csp_nonce = "n"
        part = templates.env.from_string('{{ calmjs("home") }}')
        parts = (part.render(request=request) for _ in range(3))
        return StreamingResponse(parts, media_type=f"text/{request.path_params['kind']}")

    app = Starlette(routes=[Route("/{kind}", page)])
    init_app(app, templates, folder)

    def get(path):
        bodies = []

        async def send(message):
            bodies.append(message.get("body", b""))

        scope = {"type": "http", "method": "GET", "path": path, "headers": []}
        asyncio.run(app({**scope, "asgi": {"spec_version": "2.4"}}, None, send))
        return b"".join(bodies).decode()

    assert outline(get("/html")) == HOME
    assert {it["nonce"] for it in elements(get("/html"))} == {"n"}
    assert outline(get("/plain")) == HOME * 3
