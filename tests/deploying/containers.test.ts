// `calmjs dev` beside a real Django, under host names that are not localhost.
import { linkSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { findBrowser } from '@calmjs/testing';
import { type Browser, chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { eventually, Sandbox, test, tool } from '../support/sandbox.js';
import { inPage, project, startDev } from '../support/site.js';
import { freePort, serve, serverEnvironment } from '../support/web-servers.js';

/** The tags ask only 127.0.0.1, so to them a server here is as far away as another container. */
const OTHER_CONTAINER = '127.0.0.2';

const home = (edition) => `import '../home.css'; import sprite from '../sprite.svg';
  document.querySelector('use').setAttribute('href', sprite + '#dot');
  const job = new Promise((done) => { new Worker(new URL('../job.js', import.meta.url)).onmessage = ({ data }) => done(data); });
  Object.assign(window, { edition: ${edition}, job, later: () => import('../later') });`;

const FRONTEND = {
  'entries/home.js': home(1),
  'home.css': 'body { top: 1px }',
  'later.js': "import './later.css';",
  'later.css': 'body { left: 5px }',
  'job.js': "fetch('/api').then((answer) => answer.text()).then(postMessage);",
  'sprite.svg':
    '<svg xmlns="http://www.w3.org/2000/svg"><rect id="dot" width="9" height="9"/></svg>',
};

const DJANGO = {
  'settings.py': `
import os
BASE_DIR = os.path.dirname(__file__)
DEBUG, SECRET_KEY, ROOT_URLCONF, ALLOWED_HOSTS = True, "test", "urls", ["*"]
INSTALLED_APPS = ["django.contrib.staticfiles", "calmjs_runtime.django"]
TEMPLATES = [{"BACKEND": "django.template.backends.django.DjangoTemplates", "DIRS": [BASE_DIR + "/templates"]}]
STATIC_URL = "static/"
`,
  'urls.py': `
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import path

def page(request):
    response = render(request, "page.html", {"csp_nonce": "n0nce"})
    response["Content-Security-Policy"] = request.GET.get("policy", "")
    return response

urlpatterns = [path("", page), path("api", lambda request: HttpResponse(request.get_host()))]
`,
  'templates/page.html':
    '<!doctype html><link rel="icon" href="data:,">{% load calmjs %}{% calmjs "home" %}<body><svg><use/></svg>',
};

let tools: Sandbox;
let python: string;
let browser: Browser;
/** That which the container of calmjs publishes. */
let port: number;

beforeAll(async () => {
  tools = new Sandbox();
  port = await freePort();
  const rules = `MAP shop.test:${port} ${OTHER_CONTAINER}, MAP shop.test 127.0.0.1`;
  [python, browser] = await Promise.all([
    serverEnvironment(tools.path('django'), tool('python'), ['django']),
    chromium.launch({
      executablePath: findBrowser([], console),
      args: [`--host-resolver-rules=${rules}`, '--no-proxy-server'],
    }),
  ]);
});

afterAll(async () => {
  await browser?.close();
  tools.remove();
});

/** Starts Django on the project as `folder` shows it, and gives the address of its page. */
async function startDjango(box, folder = box.work) {
  const line = 'django runserver --noreload --settings settings PORT';
  const env = { PYTHONPATH: folder, PYTHONDONTWRITEBYTECODE: '1' };
  return (await serve(python, line, { cwd: folder, env })).replace('127.0.0.1', 'shop.test');
}

/** Opens the page, and checks that its worker, sprite and lazy stylesheet behave as when built. */
async function open(origin, policy = '') {
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  const updates = [];
  page.on('websocket', (socket) => socket.on('framereceived', (frame) => updates.push(frame)));
  await page.goto(`${origin}/?${new URLSearchParams({ policy })}`);
  const state = `later().then(async () => [await job, document.querySelector('use').getBBox().width, getComputedStyle(document.body).left])`;
  await inPage(page, state).toEqual([new URL(origin).host, 9, '5px']);
  await page.evaluate('window.kept = true');
  return { page, updates };
}

const SHOWN = '[edition, getComputedStyle(document.body).top, !!window.kept]';

test('under any host name and policy a page works, and the terminal names the flag', async ({
  box,
}) => {
  project(box, FRONTEND);
  box.write(DJANGO);
  const [dev, origin] = await Promise.all([startDev(box), startDjango(box)]);
  const opened = [
    await open(origin),
    await open(origin, "default-src 'self'"),
    await open(origin, "script-src 'nonce-n0nce' 'strict-dynamic'; style-src 'nonce-n0nce'"),
  ];
  await eventually(dev.output).toContain(`--origin http://shop.test:${new URL(dev.origin).port}`);

  box.write({ 'frontend/home.css': 'body { top: 2px }' });
  for (const { page } of opened) await inPage(page, SHOWN).toEqual([1, '2px', true]);
  box.write({ 'frontend/entries/home.js': home(2) });
  for (const { page } of opened) await inPage(page, SHOWN).toEqual([2, '2px', false]);
  expect(opened.flatMap(({ updates }) => updates)).toEqual([]);
});

test('two containers share only the folder, and edits arrive with no events', async ({ box }) => {
  project(box, FRONTEND);
  box.write(DJANGO);
  const mounted = path.join(box.root, 'app');
  symlinkSync(box.work, mounted);
  // A write through a hard link in another folder sends the project's folders no event.
  const editor = (name) => {
    const link = path.join(box.temp, path.basename(name));
    linkSync(box.path(name), link);
    return (text) => writeFileSync(link, text);
  };
  const [style, script, template] = [
    'frontend/home.css',
    'frontend/entries/home.js',
    'templates/page.html',
  ].map(editor);
  const line = `dev --host ${OTHER_CONTAINER} --port ${port} --origin http://shop.test:${port}`;
  const [dev, origin] = await Promise.all([startDev(box, line), startDjango(box, mounted)]);
  const { page, updates } = await open(origin);

  style('body { top: 2px }');
  await inPage(page, SHOWN).toEqual([1, '2px', true]);
  script(home(2));
  await inPage(page, SHOWN).toEqual([2, '2px', false]);
  await page.evaluate('window.kept = true');
  template(`${DJANGO['templates/page.html']} `);
  await inPage(page, SHOWN).toEqual([2, '2px', false]);
  expect(updates).not.toEqual([]);
  expect(dev.output()).not.toContain('refused');

  await box.fails('dev --port 0', ['already running', 'shop.test']);
  // As `docker compose stop` does.
  dev.child.kill('SIGTERM');
  expect((await dev.child).exitCode).toBe(0);
  expect((await page.goto(origin))?.status()).toBe(500);
  expect(await page.content()).toContain('calmjs build');
});
