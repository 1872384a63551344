// The renderer under real servers. The islands are in a plugin's language, so nothing comes from npm.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { expect } from 'vitest';
import { eventually, ROOT, test, tool } from '../support/sandbox.js';
import { library, OUT, project, startServer, svg, written } from '../support/site.js';

const PLUGIN = `const mount = 'export default (element) => ({ unmount() {} });';
export default { name: 'tool', setup(api) {
  const compile = ({ text, isServer }) => ({ code: text.replace('IS_SERVER', isServer) });
  const server = { render: 'export default (props) => Component(props);', hydrate: mount };
  api.addLanguage({ name: 'Text', family: 'script', extensions: ['.text'], compile, island: { mount, server } });
  api.addLanguage({ name: 'Dull', family: 'script', extensions: ['.dull'], compile, island: { mount } });
} };`;

const ECHO = `import { seen } from '../seen.js';
const node = () => Reflect.get(globalThis, 'process');
setInterval(() => seen.length, 1000);
export default async ({ text }) => {
  if (text === 'hang') for (;;);
  if (text === 'throw') throw new Error('thrown here');
  if (text === 'exit') node().exit(3);
  if (text === 'stuck') await new Promise(() => {});
  if (text === 'noise') {
    console.log('from the console');
    node().stdout.write('from the stream');
    node().getBuiltinModule('fs').writeSync(1, '["html",4]\\nfake');
    Promise.reject(new Error('left behind'));
  }
  if (text.startsWith('slow')) await new Promise((done) => setTimeout(done, 3));
  seen.push(text);
  globalThis.visitors = [...(globalThis.visitors ?? []), text];
  return '[' + [seen, visitors].join('|') + ']';
};`;

const FACTS = `import { word } from 'ui/words'; import dot from '@static/dot.svg';
const node = () => Reflect.get(globalThis, 'process');
export default () => '[' + JSON.stringify({
  pid: node().pid, variables: Object.keys(node().env), megabytes: node().memoryUsage.rss() / 2 ** 20,
  word, dot, beside: new URL('../dot.svg', import.meta.url).href, flags: [IS_SERVER, import.meta.env.SSR],
}) + ']';`;

const TEMPLATE = '{{ calmjs_island(name, text=text) }}';
const APPS = {
  'on_django.py': `from pathlib import Path
from django.conf import settings
from django.core.management import execute_from_command_line
from django.core.wsgi import get_wsgi_application
from django.http import HttpResponse
from django.template import engines
from django.urls import path

settings.configure(
    SECRET_KEY="x", ROOT_URLCONF=__name__, STATIC_URL="/static/", STATIC_ROOT="collected", BASE_DIR=Path.cwd(),
    ALLOWED_HOSTS=["*"], CALMJS_SSR_TIMEOUT=60,
    INSTALLED_APPS=["django.contrib.staticfiles", "calmjs_runtime.django"],
    TEMPLATES=[{"BACKEND": "django.template.backends.django.DjangoTemplates"}],
)
app = get_wsgi_application()
template = engines["django"].from_string("{% load calmjs %}{% calmjs_island name text=text %}")
urlpatterns = [path("<name>/<text>", lambda request, **values: HttpResponse(template.render(values)))]
if __name__ == "__main__":
    execute_from_command_line()
else:
    # With --preload, this gives the master a renderer before it forks.
    template.render({"name": "Echo", "text": "master"})
`,
  'on_flask.py': `from calmjs_runtime.flask import init_app
from flask import Flask, render_template_string

app = Flask(__name__)
init_app(app, ssr_timeout=60)
app.add_url_rule("/<name>/<text>", "page", lambda **values: render_template_string("${TEMPLATE}", **values))
`,
  'on_starlette.py': `from calmjs_runtime.starlette import init_app
from starlette.applications import Starlette
from starlette.routing import Route
from starlette.templating import Jinja2Templates

templates = Jinja2Templates("templates")
page = lambda request: templates.TemplateResponse(request, "page.html", request.path_params)
app = Starlette(routes=[Route("/{name}/{text}", page)])
init_app(app, templates, ssr_timeout=60)
`,
  'templates/page.html': TEMPLATE,
  'static/dot.svg': svg(5),
};

function writeProject(box, files = {}, ssr = '["*", "!Left*"]') {
  box.install('tool', {
    js: { 'a.js': '', 'plugin.mjs': PLUGIN },
    entryPoints: '[calmjs.plugins]\ntool = tool',
  });
  library(box, 'ui', { 'words.js': "export const word = 'theirs';" });
  const islands = {
    'islands/Echo.text': ECHO,
    'islands/Facts.text': FACTS,
    'islands/Idle.text': 'export default () => new Promise(() => {});',
    'islands/Left.text': 'export default window;',
    'islands/Dull.dull': 'export default window;',
    'islands/Function.js': 'export default () => window;',
    'seen.js': 'export const seen = [];',
    'dot.svg': svg(6),
    'overrides/ui/words.js': "export const word = 'ours';",
  };
  box.write(APPS);
  const settings = `[tool.calmjs]\nssr = ${ssr}\nstatic-dirs = ["static"]\n`;
  project(box, { ...islands, ...files }, ['tool', 'acme-ui'], settings);
}

const ENV = { PYTHONPATH: path.join(ROOT, 'packages/python-runtime/src'), SECRET: 'hidden' };
const shown = (html) => /<calmjs-html[^>]*>\[(.*)\]</s.exec(html)?.[1];

const PRELUDE = `import json, logging, re, sys, time
from calmjs_runtime import Site
logged = []
handler = logging.Handler()
handler.emit = lambda record: logged.append(f"{record.levelname} {record.getMessage()}")
logging.basicConfig(level="INFO", handlers=[handler])
site = Site("${OUT}", "/files/", ssr_timeout=60)
shown = lambda html: re.sub("<[^>]*>", "", html)
facts = lambda: json.loads(shown(site.island("Facts")))[0]
`;

/** Runs Python with a plain Site, and gives the value of `result`. */
async function withSite(box, script) {
  const code = `${PRELUDE}${script}\nprint(json.dumps(result))`;
  const options = { cwd: box.work, env: ENV };
  const { stdout, stderr } = await execa(tool('python'), ['-W', 'error', '-c', code], options);
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

/** A process that has ended may stay in the table, where nothing reaps orphans. */
function isRunning(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

const statusOf = (pid) => readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
const parentOf = (pid) => Number(statusOf(pid)[1]);

test('each page has its own modules, and a failure costs only its island', async ({ box }) => {
  writeProject(box);
  await box.ok('build');
  const manifest = box.json(`${OUT}/manifest.json`);
  expect(manifest['calmjs:server'].islands).toEqual(['Echo', 'Facts', 'Idle']);
  const before = written(box);
  expect(Object.keys(before).filter((name) => before[name].includes(box.root.slice(-12)))).toEqual(
    [],
  );
  await box.ok('build --force');
  expect(written(box)).toEqual(before);
  // The bundle needs nothing but its own folder.
  for (const folder of ['.calmjs', 'frontend']) rmSync(box.path(folder), { recursive: true });

  const result = await withSite(
    box,
    `one, other = site.page(), site.page()
turns = [shown(page.island("Echo", text=text)) for page, text in [(one, "a"), (other, "b"), (one, "é😀" * 50000)]]
result = {"facts": facts(), "turns": [turns[0], turns[1], turns[2] == "[a,{0}|a,{0}]".format("é😀" * 50000)]}
for text in ["noise", "throw", "exit"]:
    page = site.page()
    result[text] = [shown(page.island("Echo", {"text": it}, "fallback")) for it in (text, "next")]
result["idle"] = shown(Site("${OUT}", "/", ssr_timeout=60).island("Idle", {}, "fallback"))
result["logged"] = logged[:]
logged.clear()
hasty = Site("${OUT}", "/files/", ssr_timeout=1, debug=True).page()
result["hangs"] = [shown(hasty.island("Echo", {"text": it}, "fallback")) for it in ("hang", "stuck", "hang")]
result["unlisted"] = [site.island(name, {}, "fallback").count("<calmjs-html") for name in ("Left", "Dull", "Function")]
result["served"] = site.file(${JSON.stringify(manifest['calmjs:server'].file)})`,
  );
  expect(result).toMatchObject({
    facts: { word: 'ours', flags: [true, true] },
    turns: ['[a|a]', '[b|b]', true],
    noise: ['[noise|noise]', '[noise,next|noise,next]'],
    throw: ['fallback', '[next|next]'],
    exit: ['fallback', '[next|next]'],
    idle: 'fallback',
    unlisted: [0, 0, 0],
    served: null,
  });
  expect(result.facts.variables.filter((name) => !/^(TZ|LD_LIBRARY_PATH)$/.test(name))).toEqual([]);
  const assets = [result.facts.dot, result.facts.beside];
  expect(assets.map((url) => before[url.replace(/^\/files\//, '')])).toEqual([svg(5), svg(6)]);
  expect(result.logged).toEqual([
    'INFO Echo: from the console',
    'INFO Echo: from the stream',
    'WARNING Echo: ["html",4]\nfake',
    expect.stringMatching(/^ERROR Echo: Error: left behind/),
    expect.stringMatching(/^ERROR .*'Echo'.*thrown here\n.*frontend\/islands\/Echo.text:6:/),
    expect.stringMatching(/^ERROR .*'Echo'.*ended with status 3/),
    expect.stringMatching(/^ERROR .*'Idle'.*a promise that nothing on the server settles/),
  ]);
  expect(result.hangs).toEqual([
    expect.stringMatching(/cut off after 1 secondsfallback$/),
    expect.stringMatching(/cut off after 1 secondsfallback$/),
    expect.stringMatching(/cut off twice on this pagefallback$/),
  ]);

  const megabytes = await withSite(
    box,
    `result = []
for _ in range(4):
    for _ in range(2500):
        page = site.page()
        assert all("[x" in page.island("Echo", text="x") for _ in range(10))
    result.append(facts()["megabytes"])`,
  );
  expect(megabytes[3] - megabytes[1]).toBeLessThan(10);
}, 600_000);

const NAMES = `import { gettext } from 'calmjs/i18n'; import { url } from 'calmjs/urls';
const today = gettext('Today');
export default () => '[' + today + ' ' + url('item', { pk: 3 }) + ']';`;

/** The work that it leaves behind sets a global after its HTML has been sent. */
const LATE = `export default () => {
  setImmediate(() => { globalThis.late = 'left'; });
  return '[' + [globalThis.late, typeof BroadcastChannel] + ']';
};`;

const IN_DJANGO = `import django, json, re
from pathlib import Path
from django.conf import settings
from django.conf.urls.i18n import i18n_patterns
from django.core.wsgi import get_wsgi_application
from django.http import HttpResponse
from django.template import engines
from django.test import RequestFactory
from django.urls import path

settings.configure(
    SECRET_KEY="x", ROOT_URLCONF=__name__, STATIC_URL="/static/", BASE_DIR=Path.cwd(), DEBUG=True,
    ALLOWED_HOSTS=["*"], CALMJS_SSR_TIMEOUT=60, LANGUAGE_CODE="en",
    INSTALLED_APPS=["django.contrib.staticfiles", "calmjs_runtime.django"],
    MIDDLEWARE=["django.middleware.locale.LocaleMiddleware"],
    LOCALE_PATHS=[Path(django.__file__).parent / "contrib/admin/locale"],
    TEMPLATES=[{"BACKEND": "django.template.backends.django.DjangoTemplates"}],
)
app = get_wsgi_application()

def view(request, pk):
    texts = ("{% load cache calmjs i18n %}" + text for text in request.GET.getlist("text"))
    return HttpResponse("".join(engines["django"].from_string(it).render({}, request) for it in texts))

urlpatterns = i18n_patterns(path("items/<int:pk>/", view, name="item"))

def get(language, *texts, prefix=""):
    request = RequestFactory().get(f"/{language}/items/1/", {"text": texts}, SCRIPT_NAME=prefix)
    html = app(request.environ, lambda *_: None).content.decode()
    return " ".join(re.findall(r"<calmjs-html[^>]*>\\[(.*?)\\]<", html))

names = '{% calmjs_island "Names" %}'
echo = lambda text: '{%% calmjs_island "Echo" text="%s" %%}' % text
cached = "{% cache 99 part %}" + echo("all") + "{% endcache %}"
print(json.dumps({
    "languages": [get("pl", names), get("de", names, prefix="/shop"), get("pl", names)],
    "switched": get("pl", '{% language "de" %}' + names + "{% endlanguage %}" + names),
    "cached": [get("en", echo(visitor) + cached) for visitor in ("ann", "bob")],
    "mails": get("en", echo("ann"), echo("bob")),
    "late": [get("en", '{% calmjs_island "Late" %}') for _ in range(2)],
}))
`;

test("an island has its request's URLs and language, and nothing of another reader's", async ({
  box,
}) => {
  writeProject(box, { 'islands/Names.text': NAMES, 'islands/Late.text': LATE });
  await execa(tool('uv'), ['pip', 'install', '--python', box.python, 'django'], { env: box.env });
  await box.ok('build');
  const { stdout } = await execa(box.python, ['-c', IN_DJANGO], { cwd: box.work, env: ENV });
  expect(JSON.parse(stdout)).toEqual({
    languages: ['Dzisiaj /pl/items/3/', 'Heute /shop/de/items/3/', 'Dzisiaj /pl/items/3/'],
    switched: 'Heute /de/items/3/ Dzisiaj /pl/items/3/',
    cached: ['ann|ann all|all', 'bob|bob all|all'],
    mails: 'ann|ann bob|bob',
    late: [',undefined', ',undefined'],
  });
});

test('a build refuses what the server could not render', async ({ box }) => {
  writeProject(box, {}, 'true');
  await box.fails('build', [
    'island Left cannot be imported',
    'window is not defined',
    'islands/Left.text:1',
    '"!Left"',
  ]);
  writeProject(box, {}, '["Ecko"]');
  await box.fails('build', ['"Ecko", which matches no island', 'Did you mean Echo?']);
  writeProject(box, {}, '"Echo"');
  await box.fails('build', ['pyproject.toml:', 'true, or a list of islands']);
  writeProject(box, {}, 'false');
  await box.ok('build');
  expect(Object.keys(written(box)).filter((name) => name.startsWith('.server'))).toEqual([]);
});

test('web servers never mix answers, and leave no renderer behind', async ({ box }) => {
  writeProject(box);
  const packages = ['django', 'flask', 'starlette', 'gunicorn', 'gevent', 'uvicorn', 'packaging'];
  await execa(tool('uv'), ['pip', 'install', '--python', box.python, ...packages], {
    env: box.env,
  });
  await box.ok('build');
  const options = { cwd: box.work, env: ENV };
  const manage = (line, env = {}) =>
    execa(box.python, ['on_django.py', ...line.split(' ')], {
      ...options,
      env: { ...ENV, ...env },
      reject: false,
      all: true,
    });
  expect((await manage('collectstatic --noinput')).exitCode).toBe(0);
  const collected = readdirSync(box.path('collected'), { recursive: true });
  expect(collected.filter((name) => name.includes('.cjs'))).toEqual([]);
  // A newer build that has not been collected must not render for the collected one.
  box.write({ 'frontend/overrides/ui/words.js': "export const word = 'newer';" });
  await box.ok('build');

  const gunicorn = (line) => (address) => `-m gunicorn --bind ${address} ${line}`.split(' ');
  const SERVERS = [
    ['ours', gunicorn('--preload --workers 2 --threads 8 on_django:app')],
    ['ours', gunicorn('--preload --worker-class gevent on_django:app')],
    ['newer', gunicorn('--threads 8 on_flask:app')],
    [
      'newer',
      (address) => `-m uvicorn on_starlette:app --port ${address.split(':')[1]}`.split(' '),
    ],
  ];
  for (const [index, [word, args]] of SERVERS.entries()) {
    const { origin, stop } = await startServer(box.python, args, options);
    const get = async (page) => shown(await (await fetch(`${origin}/${page}`)).text());
    const facts = async () => JSON.parse(await get('Facts/x'));
    const texts = Array.from({ length: 60 }, (_, n) => (n % 3 ? `text${n}` : `slow${n}`));
    const answers = await Promise.all(texts.map((text) => get(`Echo/${text}`)));
    expect(answers).toEqual(texts.map((text) => `${text}|${text}`));

    const killed = await facts();
    expect(killed.word).toBe(word);
    process.kill(killed.pid, 'SIGKILL');
    await eventually(() => isRunning(killed.pid)).toBe(false);
    // With two workers, any of these may be the first to reach the one that has lost its renderer.
    const later = [];
    for (let count = 0; count < 6; count++) later.push(await get('Echo/after'));
    expect(later.filter((text) => text === 'after|after').length).toBeGreaterThanOrEqual(5);

    // Only the first has two workers, of which either may take a request.
    const { pid } = await facts();
    if (index > 0) {
      get('Echo/hang').catch(() => {});
      // The worker goes on with another renderer while the first is held.
      await eventually(async () => (await facts()).pid).not.toBe(pid);
    }
    process.kill(parentOf(pid), 'SIGKILL');
    await eventually(() => isRunning(pid)).toBe(false);
    await stop().catch(() => {});
  }

  expect((await manage('check')).all).toContain('no issues');
  expect((await manage('check', { PATH: '' })).all).toMatch(/W004.*needs Node.js/);
  rmSync(box.path(OUT), { recursive: true });
  const { all, exitCode } = await manage('check --deploy');
  expect([all, exitCode]).toEqual([expect.stringMatching(/E007.*bundle .* is missing/), 1]);
}, 600_000);
