// The guide "Add a service worker", under Django and in Chromium.
import path from 'node:path';
import { execa } from 'execa';
import { expect } from 'vitest';
import { blocksOf, Reader } from '../support/guides.js';
import { ROOT, test, tool } from '../support/sandbox.js';
import { inPage, newPage, project, startDev, startServer } from '../support/site.js';

const DJANGO = {
  'shop/settings.py': `from pathlib import Path
BASE_DIR, DEBUG, SECRET_KEY, ROOT_URLCONF, STATIC_URL = Path.cwd(), True, "x", "shop.urls", "/static/"
INSTALLED_APPS = ["django.contrib.staticfiles", "calmjs_runtime.django"]
TEMPLATES = [{"BACKEND": "django.template.backends.django.DjangoTemplates", "DIRS": ["templates"]}]`,
  'shop/urls.py': `from django.shortcuts import render
from django.urls import path
urlpatterns = [path("", render, {"template_name": "home.html"})]
`,
  'templates/home.html': '{% load calmjs %}{% calmjs "home" %}',
};

const runserver = (box) =>
  startServer(
    box.python,
    (address) => ['-m', 'django', 'runserver', '--noreload', '--settings=shop.settings', address],
    { cwd: box.work, env: { PYTHONPATH: path.join(ROOT, 'packages/python-runtime/src') } },
  );

async function openControlled(origin) {
  const { page, errors } = await newPage();
  await page.goto(origin);
  await inPage(
    page,
    'navigator.serviceWorker.getRegistration().then((it) => it?.active?.state)',
  ).toBe('activated');
  expect(errors).toEqual([]);
  return page;
}

test("the guide's workers answer when the server is gone", async ({ box }) => {
  await execa(tool('uv'), ['pip', 'install', '--python', box.python, 'django'], { env: box.env });
  project(box, { 'entries/home.ts': '' });
  box.write(DJANGO);
  await new Reader(box).follow('service-worker.md');
  await box.ok('build');
  const first = await runserver(box);
  const page = await openControlled(first.origin);
  await first.stop();
  await page.goto(`${first.origin}/cart/`);
  expect(await page.textContent('h1')).toBe('You are offline');

  box.write({
    'templates/sw.js': blocksOf('service-worker.md').at(-1).code,
    'frontend/shared.ts': 'export const answer: string = String(Math.abs(42));',
    'frontend/entries/home.ts': `import { gettext } from 'calmjs/i18n'; import { answer } from '../shared';
      document.title = gettext('Answer') + answer;
      navigator.serviceWorker.register('/sw.js', { type: 'module' });`,
    'frontend/entries/worker.ts': `import { answer } from '../shared';
      self.addEventListener('fetch', (event) => event.respondWith(new Response(answer)));`,
  });
  await box.ok('build');
  const { origin } = await runserver(box);
  async function expectAnswer() {
    const controlled = await openControlled(origin);
    await controlled.goto(`${origin}/cart/`);
    expect(await controlled.textContent('body')).toBe('42');
  }
  await expectAnswer();
  await startDev(box);
  await expectAnswer();
});
