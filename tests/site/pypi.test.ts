// Packages from PyPI that know nothing of calmjs, on the pages of Django and Flask, in Chromium.
import path from 'node:path';
import { execa } from 'execa';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { blocksOf } from '../support/guides.js';
import { Sandbox, tool } from '../support/sandbox.js';
import { newPage, OUT, project, startDev } from '../support/site.js';
import { serve, serverEnvironment } from '../support/web-servers.js';

// The names of their files change between releases.
const PACKAGES = [
  'django-select2==8.4.*',
  'django-htmx==1.29.*',
  'XStatic-Font-Awesome==6.2.*',
  'XStatic-jQuery==3.7.*',
  'Bootstrap-Flask==2.6.*',
];

const fromGuide = (title, kind) =>
  blocksOf('static-files.md').find(
    ({ heading, language }) => heading === title && language === kind,
  ).code;

const FRONTEND = {
  'entries/select.js': fromGuide('Scripts that define globals', 'js'),
  'entries/htmx.js': "'use classic'; import '@static/django_htmx/htmx-2.js';",
  'entries/icons.scss': `$fa-font-path: "@py/xstatic/pkg/font_awesome/data/webfonts";
    @import "@py/xstatic/pkg/font_awesome/data/scss/fontawesome", "@py/xstatic/pkg/font_awesome/data/scss/solid";`,
  'entries/brands.js': `import '@py/xstatic/pkg/font_awesome/data/css/brands.css';
    import $ from '@py/xstatic/pkg/jquery/data/jquery.js'; $('#version').text($.fn.jquery);`,
  'entries/bootstrap.js': `'use classic';
    import '@py/flask_bootstrap/static/bootstrap5/css/bootstrap.min.css';
    import '@py/flask_bootstrap/static/bootstrap5/css/font/bootstrap-icons.min.css';
    import '@py/flask_bootstrap/static/bootstrap5/umd/popper.min.js';
    import '@py/flask_bootstrap/static/bootstrap5/js/bootstrap.min.js';`,
};
const HEAD = '<!doctype html><meta charset="utf-8">';

const SERVERS = {
  'settings.py': `
import os, pathlib
BASE_DIR = pathlib.Path(__file__).parent
DEBUG = "PRODUCTION" not in os.environ
SECRET_KEY, ROOT_URLCONF, ALLOWED_HOSTS, LANGUAGE_CODE = "test", "urls", ["127.0.0.1"], "de"
INSTALLED_APPS = [f"django.contrib.{app}" for app in "admin auth contenttypes sessions messages staticfiles".split()]
INSTALLED_APPS += ["django_select2", "django_htmx", "calmjs_runtime.django"]
MIDDLEWARE = ["django.contrib.sessions.middleware.SessionMiddleware", "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware", "django_htmx.middleware.HtmxMiddleware"]
PROCESSORS = ["django.template.context_processors.request", "django.contrib.auth.context_processors.auth",
    "django.contrib.messages.context_processors.messages"]
TEMPLATES = [{"BACKEND": "django.template.backends.django.DjangoTemplates", "DIRS": [BASE_DIR / "templates"],
    "APP_DIRS": True, "OPTIONS": {"context_processors": PROCESSORS}}]
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": BASE_DIR / "db"}}
STATIC_URL, STATIC_ROOT = "static/", BASE_DIR / "collected"
if not DEBUG:
    STORAGES = {"staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.ManifestStaticFilesStorage"}}
    MIDDLEWARE.insert(0, "whitenoise.middleware.WhiteNoiseMiddleware")
`,
  'urls.py': `
${fromGuide('Scripts that define globals', 'python')}
from django.contrib import admin, auth
from django.contrib.auth.models import Group, Permission, User
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import include, path

class Form(forms.Form):
    permissions = forms.ModelMultipleChoiceField(Permission.objects.all(), widget=Picker)
    others = forms.ModelMultipleChoiceField(Permission.objects.all(), widget=Picker)

admin.site.unregister(Group)
admin.site.register(Group, form=forms.modelform_factory(Group, fields="__all__", widgets={"permissions": Picker}))

def enter(request):
    auth.login(request, User.objects.get_or_create(username="root", is_staff=True, is_superuser=True)[0])
    return redirect("admin:auth_group_add")

urlpatterns = [
    path("", lambda request: render(request, "django.html", {"form": Form()})),
    path("part", lambda request: HttpResponse(f"from htmx: {bool(request.htmx)}")),
    path("enter", enter), path("admin/", admin.site.urls), path("select2/", include("django_select2.urls")),
]
`,
  'templates/django.html': `${HEAD}{% load calmjs %}{% calmjs "htmx" "icons" "brands" %}{{ form.media }}
    <script>window.early = [typeof htmx, typeof jQuery.fn.djangoSelect2]</script>
    <style>select { width: 20em }</style>{{ form }}<button hx-get="/part">swap</button>
    <i class="fa-solid fa-star"></i><i class="fa-brands fa-python"></i><p id="version">`,
  'on_flask.py': `
import flask, flask_bootstrap, calmjs_runtime.flask
app = flask.Flask(__name__)
flask_bootstrap.Bootstrap5(app)
calmjs_runtime.flask.init_app(app)
app.get("/")(lambda: flask.render_template("flask.html"))
`,
  'templates/flask.html': `${HEAD}{{ calmjs("bootstrap") }}<i class="bi bi-star"></i>
    <button data-bs-toggle="dropdown">open</button><ul class="dropdown-menu"><li>shown</ul>`,
};

let box: Sandbox;
let python: string;

const manage = (line, env = {}) =>
  execa(python, ['-m', 'django', ...line.split(' '), '--settings', 'settings'], {
    cwd: box.work,
    env,
  });

beforeAll(async () => {
  box = new Sandbox();
  box.env.VIRTUAL_ENV = path.join(box.root, 'server');
  python = await serverEnvironment(box.env.VIRTUAL_ENV, tool('python'), [
    ...PACKAGES,
    'whitenoise',
  ]);
  project(box, FRONTEND, PACKAGES);
  box.write(SERVERS);
  await manage('migrate');
});

afterAll(() => box.remove());

const LOADED_FONTS = `document.fonts.ready.then((fonts) =>
  [...fonts].filter(({ status }) => status === 'loaded').map(({ family }) => family).sort())`;

/** Searches on the server through the widget, which answers in the page's language. */
async function pickPermission(page) {
  const search = page.locator('#id_permissions + .select2 .select2-search__field');
  await search.pressSequentially('d');
  await page.getByText('Bitte 1 Zeichen mehr eingeben').waitFor();
  await search.pressSequentially('elete_group');
  await page.locator('.select2-results__option', { hasText: 'Can delete group' }).click();
  expect(await page.locator('#id_permissions option:checked').textContent()).toContain('delete');
  expect(await page.evaluate("style('#id_permissions').position")).toBe('absolute');
}

async function useThePages(env) {
  const options = { cwd: box.work, env };
  const [django, flask] = await Promise.all([
    serve(python, 'django runserver --noreload --settings settings PORT', options),
    serve(python, 'flask --app on_flask run --port PORT', {
      ...options,
      env: { FLASK_DEBUG: env.PRODUCTION ? '0' : '1', FLASK_RUN_RELOAD: '0' },
    }),
  ]);
  const { page, errors, fetched } = await newPage();
  await page.goto(django);
  expect(errors).toEqual([]);
  expect(await page.evaluate('early')).toEqual(['object', 'function']);
  expect(await page.evaluate(LOADED_FONTS)).toEqual([
    'Font Awesome 6 Brands',
    'Font Awesome 6 Free',
  ]);
  expect(await page.locator('#version').textContent()).toBe('3.7.1');
  await page.getByText('swap').click();
  await page.getByText('from htmx: True').waitFor();
  await pickPermission(page);
  const files = fetched.filter((name) => /\.\w+$/.test(name) && !name.endsWith('.json'));
  expect(files.filter((name) => !name.startsWith('assets/'))).toEqual([]);
  expect(new Set(files).size).toBe(files.length);

  await page.goto(`${django}/enter`);
  await pickPermission(page);

  await page.goto(flask);
  expect(await page.evaluate(LOADED_FONTS)).toEqual(['bootstrap-icons']);
  expect(await page.getByText('shown').isVisible()).toBe(false);
  await page.getByText('open').click();
  await page.locator('[data-popper-placement]', { hasText: 'shown' }).waitFor();
  expect(errors).toEqual([]);
}

test('they work when built, and collected under hashed names', async () => {
  expect((await box.ok('build')).stderr).not.toContain('warning');
  const { python: credited } = box.json(`${OUT}/calmjs_artifacts.json`).calmjs_artifacts[
    'manifest.json'
  ];
  expect(Object.keys(credited)).toHaveLength(PACKAGES.length + 1);
  expect(box.read(`${OUT}/THIRD-PARTY-LICENSES.txt`)).toContain('Django Software Foundation');
  await manage('collectstatic --noinput', { PRODUCTION: '1' });
  await useThePages({ PRODUCTION: '1' });
});

test('they work under dev', async () => {
  const dev = await startDev(box);
  await useThePages({});
  expect(dev.output()).not.toMatch(/warning|error/);
});
