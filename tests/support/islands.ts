import path from 'node:path';
import { execa } from 'execa';
import { expect } from 'vitest';
import loader from '../../packages/toolchain-site/dist/client-text/islands/loader.js';
import formsets from '../../packages/toolchain-site/dist/client-text/loader-parts/formsets.js';
import shadowRoots from '../../packages/toolchain-site/dist/client-text/loader-parts/shadow-roots.js';
import { ROOT, tool } from './sandbox.js';
import { newPage, serve, startServer } from './site.js';

const SERVER = `import json, secrets, sys
from pathlib import Path
from django.conf import settings
from django.core.management import execute_from_command_line
from django.shortcuts import render
from django.urls import path

def page(request, name):
    nonce = secrets.token_hex(8)
    values = {"csp_nonce": nonce, **json.loads(Path("values.json").read_text()), **request.GET.dict()}
    response = render(request, f"{name}.html", values)
    response["Content-Security-Policy"] = f"script-src 'nonce-{nonce}'; style-src 'nonce-{nonce}'"
    return response

urlpatterns = [path("<slug:name>/", page)]
settings.configure(
    DEBUG=True, SECRET_KEY="x", ROOT_URLCONF=__name__, STATIC_URL="/static/", BASE_DIR=Path.cwd(),
    INSTALLED_APPS=["django.contrib.staticfiles", "calmjs_runtime.django"],
    TEMPLATES=[{
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": ["templates"],
        "OPTIONS": {"builtins": ["calmjs_runtime.django.templatetags.calmjs"]},
    }],
)
execute_from_command_line(sys.argv)
`;

/**
 * Serves templates/NAME.html at /NAME/ with Django, under a policy that allows only the request's
 * nonce. The variables are those of values.json and of the query.
 */
export async function serveTemplates(box) {
  await execa(tool('uv'), ['pip', 'install', '--python', box.python, 'django'], { env: box.env });
  box.write({ 'server.py': SERVER, 'values.json': {} });
  const { origin } = await startServer(
    box.python,
    (address) => ['server.py', 'runserver', '--noreload', address],
    { cwd: box.work, env: { PYTHONPATH: path.join(ROOT, 'packages/python-runtime/src') } },
  );
  return origin;
}

/** Opens this HTML with the islands' loader and no build. The module of an island is component.js. */
export async function openWithLoader(html, component) {
  const built = loader.replaceAll('process.env.NODE_ENV', '"production"');
  const defined = `const __CALMJS_HYDRATES__ = true, __CALMJS_FORMSETS__ = 'formsets.js', __CALMJS_SHADOW_ROOTS__ = 'shadow.js';`;
  const answers = {
    '/': ['text/html', `<script type="module" src="loader.js"></script>${html}`],
    '/loader.js': ['text/javascript', defined + built],
    '/formsets.js': ['text/javascript', formsets],
    '/shadow.js': ['text/javascript', shadowRoots],
    '/component.css': ['text/css', 'p { top: 2px }'],
    '/component.js': ['text/javascript', component],
  };
  const { page, errors } = await newPage();
  await page.goto(await serve((name) => answers[name]));
  const sees = (expression) => expect.poll(() => page.evaluate(expression), { timeout: 20_000 });
  return { page, errors, sees };
}
