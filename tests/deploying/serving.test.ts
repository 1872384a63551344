// What `calmjs build` and `calmjs dev` make, on the pages of the real frameworks, in Chromium.
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { findBrowser } from '@calmjs/testing';
import { execa } from 'execa';
import { type Browser, chromium } from 'playwright-core';
import { afterAll, beforeAll, expect } from 'vitest';
import { CALMJS, eventually, Sandbox, test, tool } from '../support/sandbox.js';
import {
  background,
  freePort,
  newestPython,
  serve,
  serverEnvironment,
} from '../support/web-servers.js';

const ODD = `l'été "x" & co`;
const FRONTEND = {
  'pyproject.toml': '[project]\nname = "shop"\nversion = "1"\ndependencies = []',
  'frontend/entries/home.js': `import { count } from '../count'; import '../home.css';
    Object.assign(window, { home: count(), edition: 1, later: () => import('../later'),
      work: () => new Worker(new URL('../job.js', import.meta.url), { type: 'module' }) });`,
  'frontend/entries/cart.js': "import { count } from '../count'; window.cart = count();",
  'frontend/entries/look.scss': '$gap: 3px; body { margin-top: $gap }',
  [`frontend/entries/${ODD}.js`]: "import { count } from '../count'; window.odd = count();",
  'frontend/count.js': 'let n = 0; export const count = () => ++n;',
  'frontend/later.js': "import './later.css'; export { count } from './count';",
  'frontend/later.css': 'body { padding-top: 5px }',
  'frontend/job.js': 'postMessage(42);',
  'frontend/home.css': 'body { background: url(pin.svg) }',
  'frontend/pin.svg': `<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7">${'<g/>'.repeat(5000)}</svg>`,
};
const HEAD = '<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">';

const DJANGO = {
  'settings.py': `
import os, pathlib, django
BASE_DIR = pathlib.Path(__file__).parent
DEBUG = "PRODUCTION" not in os.environ
SECRET_KEY, ROOT_URLCONF, ALLOWED_HOSTS = "test", "urls", ["127.0.0.1", "localhost"]
INSTALLED_APPS = ["django.contrib.staticfiles", "calmjs_runtime.django"]
TEMPLATES = [{"BACKEND": "django.template.backends.django.DjangoTemplates", "DIRS": [BASE_DIR / "templates"]}]
STATIC_URL = "static/"
if not DEBUG:
    STATIC_URL, STATIC_ROOT = f"http://localhost:{os.environ.get('PORT', 1)}/static/", BASE_DIR / "collected"
    STORAGES = {"staticfiles": {"BACKEND": "whitenoise.storage.CompressedManifestStaticFilesStorage"}}
    WHITENOISE_KEEP_ONLY_HASHED_FILES = True
    MIDDLEWARE = ["whitenoise.middleware.WhiteNoiseMiddleware"]
if "CSP" in os.environ and django.VERSION >= (6,):
    from django.utils.csp import CSP
    MIDDLEWARE.append("django.middleware.csp.ContentSecurityPolicyMiddleware")
    SECURE_CSP = {"script-src": [CSP.NONCE, "'strict-dynamic'"], "style-src": [CSP.NONCE]}
elif "CSP" in os.environ:
    from csp.constants import NONCE
    MIDDLEWARE.append("csp.middleware.CSPMiddleware")
    CONTENT_SECURITY_POLICY = {"DIRECTIVES": {"default-src": None, "script-src": [NONCE, "'strict-dynamic'"], "style-src": [NONCE]}}
if "VITE" in os.environ:
    INSTALLED_APPS[1] = "django_vite"
    STATIC_URL, STATICFILES_DIRS = "static/", [("assets", BASE_DIR / "build/calmjs/assets")]
    DJANGO_VITE = {"default": {"manifest_path": BASE_DIR / "build/calmjs/manifest.json"}}
`,
  'urls.py': `
from django.shortcuts import render
from django.urls import path
urlpatterns = [path("", lambda request: render(request, "page.html", {"odd": ${JSON.stringify(ODD)}}))]
`,
  'templates/page.html': `${HEAD}{% load calmjs %}{% calmjs "home" "look" %}<body>{% calmjs "cart" odd "home" %}`,
};

const JINJA = {
  'templates/page.html': `${HEAD}{{ calmjs("home", "look") }}<body>{{ calmjs("cart", ${JSON.stringify(ODD)}, "home") }}`,
  'on_flask.py': `
import flask, calmjs_runtime.flask
app = flask.Flask(__name__)
calmjs_runtime.flask.init_app(app)
app.get("/")(lambda: flask.render_template("page.html"))
`,
  'on_starlette.py': `
import calmjs_runtime.starlette
from starlette.applications import Starlette
from starlette.routing import Mount, Route
from starlette.templating import Jinja2Templates
templates = Jinja2Templates(directory="templates")
page = lambda request: templates.TemplateResponse(request, "page.html")
app = Starlette(routes=[Mount("/shop", routes=[Route("/", page)])])
calmjs_runtime.starlette.init_app(app, templates)
`,
  'on_fastapi.py': `
import calmjs_runtime.starlette
from fastapi import FastAPI, Request
from fastapi.templating import Jinja2Templates
app, shop, templates = FastAPI(), FastAPI(), Jinja2Templates(directory="templates")
@shop.get("/")
def page(request: Request):
    return templates.TemplateResponse(request, "page.html")
calmjs_runtime.starlette.init_app(shop, templates)
app.mount("/shop", shop)
`,
};

const RUNSERVER = 'django runserver --noreload --settings settings PORT';
const pythons = {};
let built: Sandbox;
let browser: Browser;

beforeAll(async () => {
  built = new Sandbox();
  built.write(FRONTEND);
  const environment = (name, base, requirements) =>
    serverEnvironment(path.join(built.root, name), base, requirements.split(' '));
  const newest = 'django whitenoise django-csp django-vite flask fastapi uvicorn';
  [pythons['4.2'], pythons.newest, browser] = await Promise.all([
    environment('old', tool('python'), 'django==4.2.* whitenoise django-csp'),
    environment('new', await newestPython(), newest),
    chromium.launch({ executablePath: findBrowser([], console) }),
    built.ok('build'),
  ]);
});

afterAll(async () => {
  await browser?.close();
  built.remove();
});

function project(box, files) {
  cpSync(built.work, box.work, { recursive: true });
  box.write(files);
}

const manage = (box, python, line, env) =>
  execa(python, ['-m', 'django', ...line.split(' '), '--settings', 'settings'], {
    cwd: box.work,
    env,
  });

const EVERYTHING = `(async () => ({
  order: [home, cart, odd, (await later()).count()],
  styles: ['marginTop', 'paddingTop'].map((name) => getComputedStyle(document.body)[name]),
}))()`;
const WORKER = `new Promise((done, failed) => {
  Object.assign(work(), { onmessage: ({ data }) => done(data), onerror: failed });
})`;
const WHOLE = { order: [1, 2, 3, 4], styles: ['3px', '5px'] };

/** Opens a page, which has to load with no error, fetch no file twice and run its worker. */
async function visit(url, expression = EVERYTHING) {
  const page = await browser.newPage();
  const [problems, responses] = [[], []];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (line) => line.type() === 'error' && problems.push(line.text()));
  page.on('response', (response) => response.url().startsWith('http') && responses.push(response));
  await page.goto(url);
  const evaluate = (code) => page.evaluate(code).catch((error) => problems.push(error.message));
  const value = await evaluate(expression);
  // A worker fetches for itself what it shares with the page.
  const [document, ...files] = responses.map((it) => ({ url: it.url(), headers: it.headers() }));
  const answer = await evaluate(WORKER);
  await page.close();
  expect([problems, answer]).toEqual([[], 42]);
  const urls = files.map((file) => file.url);
  expect(urls).toEqual([...new Set(urls)]);
  expect(urls).toContainEqual(expect.stringMatching(/pin.*\.svg$/));
  return { value, document, files, urls };
}

function expectCachedForEver(files) {
  for (const { url, headers } of files)
    expect(headers['cache-control'], url).toContain('immutable');
}

test.for(['4.2', 'newest'])(
  'Django %s deploys with WhiteNoise, hashed names, another origin and a CSP',
  async (version, { box }) => {
    project(box, DJANGO);
    const env = { PRODUCTION: '1', CSP: '1' };
    await manage(box, pythons[version], 'collectstatic --noinput', env);
    const origin = await serve(pythons[version], RUNSERVER, { cwd: box.work, env });
    const { value, document, files, urls } = await visit(origin);
    expect(value).toEqual(WHOLE);
    expect(document.headers['content-security-policy']).toMatch(/style-src 'nonce-[^ ]+'/);
    expect(urls.filter((url) => !url.startsWith('http://localhost:'))).toEqual([]);
    expectCachedForEver(files);
    const html = await (await fetch(origin)).text();
    expect(html.match(/ (src|href)="http/g)).toHaveLength(
      html.match(/ integrity="sha384-/g).length,
    );
  },
);

test('django-vite reads the manifest', async ({ box }) => {
  const tags = ['home', 'cart'].map((name) => `{% vite_asset "${name}" %}`).join('');
  const look = `<link rel="stylesheet" href="{% vite_asset_url 'look' %}">`;
  project(box, {
    ...DJANGO,
    'templates/page.html': `${HEAD}{% load django_vite %}${tags}${look}{% vite_asset odd %}<body>`,
  });
  const origin = await serve(pythons.newest, RUNSERVER, { cwd: box.work, env: { VITE: '1' } });
  expect((await visit(origin)).value).toEqual(WHOLE);
  expect((await fetch(`${origin}/static/calmjs_artifacts.json`)).status).toBe(404);
});

test('runserver serves a later build, then `calmjs dev` while that lives', async ({ box }) => {
  box.write({ ...FRONTEND, ...DJANGO });
  const bin = path.join(box.root, 'bin');
  mkdirSync(bin);
  symlinkSync(CALMJS, path.join(bin, 'calmjs'));
  const env = { PATH: [bin, process.env.PATH].join(path.delimiter) };
  const cwd = box.work;
  const origin = await serve(pythons.newest, RUNSERVER, { cwd });
  const source = async (server = origin) => (await fetch(server)).text();
  expect(await source()).toContain('Run `calmjs build`');

  await manage(box, pythons.newest, 'calmjs build -v', env);
  expect((await visit(origin)).value).toEqual(WHOLE);
  const lastBuild = await source();

  const port = await freePort();
  const dev = `-m django calmjs dev --port ${port} --settings settings`;
  const { child } = background(pythons.newest, dev.split(' '), { cwd, env });
  await eventually(source).toMatch(/<script type="module" src="(?!\/static\/calmjs\/assets\/)/);
  const live = await visit(origin);
  expect(live.value).toEqual(WHOLE);
  expect(live.urls.filter((url) => url.includes('/static/calmjs/assets/'))).toEqual([]);

  const page = box.read('templates/page.html');
  box.write({ 'templates/page.html': `${page}edited` });
  expect(await source()).toContain('edited');
  box.write({ 'templates/page.html': page });
  await source();

  const inProduction = `from calmjs_runtime.django import tags
from django.conf import settings
settings.DEBUG = False
print(tags("home"))`;
  const { stdout } = await execa(
    pythons.newest,
    ['-m', 'django', 'shell', '--settings', 'settings', '-c', inProduction],
    { cwd },
  );
  expect(stdout).toContain('src="/static/calmjs/assets/home.');

  child.kill('SIGKILL');
  await child;
  expect(box.has('build/calmjs/.calmjs-dev.json')).toBe(true);
  expect(await source()).toBe(lastBuild);
});

test('Flask, Starlette and FastAPI serve the site, and follow a new build', async ({ box }) => {
  project(box, { ...JINJA, 'build/calmjs/.mine': '' });
  const servers = [
    ['flask --app on_flask run --port PORT', '/', '/calmjs/'],
    ['uvicorn on_starlette:app --port PORT', '/shop/', '/calmjs/'],
    ['uvicorn on_fastapi:app --port PORT', '/shop/', '/shop/calmjs/'],
  ];
  const pages = [];
  for (const [line, page, prefix] of servers) {
    const origin = await serve(pythons.newest, line, { cwd: box.work });
    const { value, files } = await visit(origin + page);
    expect(value, line).toEqual(WHOLE);
    expectCachedForEver(files);
    const names = ['manifest.json', '.mine', 'calmjs_artifacts.json', '..%2F..%2Fpyproject.toml'];
    const answers = await Promise.all(names.map((name) => fetch(origin + prefix + name)));
    expect(answers.map(({ status }) => status)).toEqual([200, 404, 404, 404]);
    pages.push(origin + page);
  }
  const home = 'frontend/entries/home.js';
  box.write({ [home]: box.read(home).replace('edition: 1', 'edition: 2') });
  await box.ok('build');
  for (const page of pages) expect((await visit(page, 'edition')).value).toBe(2);
});
