// The browser's side of a test run.

/** The function through which the page reports, in JSON. */
export const BINDING = '__calmjsReport';

/** The module that lists the test files, each with a function that loads it. */
export const INDEX_NAME = 'calmjs-tests';

/** What the page reports. */
export type PageEvent =
  | { readonly type: 'progress'; readonly doing?: string; readonly allowMs?: number }
  | { readonly type: 'load-error'; readonly name: string; readonly error: PageError }
  /** An error that belongs to no test, such as a rejection that nothing awaited. */
  | { readonly type: 'stray-error'; readonly error: PageError }
  | ({ readonly type: 'result' } & PageResult)
  | { readonly type: 'end' };

export interface PageError {
  readonly message: string;
  readonly stack: string;
}

export interface PageResult {
  readonly state: 'passed' | 'failed' | 'skipped';
  /** The suites, and last the test. */
  readonly titles: readonly string[];
  /** The module name of the test file. */
  readonly source: string | undefined;
  readonly durationMs: number;
  readonly error?: PageError;
}

export interface PageSettings {
  readonly isAmd: boolean;
  /** For a site: the ES module that leaves the index in a global. */
  readonly moduleUrl?: string;
  /** Under RequireJS: the modules to load before the tests, as webpack's are. */
  readonly sources: readonly string[];
  readonly grep: string | undefined;
  /** The URL of each test file that is a classic script, by module name. */
  readonly scripts: readonly (readonly [string, string])[];
}

/** Sets up the globals that Karma's adapters gave. It runs before RequireJS and the artifacts. */
export const GLOBALS_SCRIPT = `
mocha.setup({ ui: 'bdd', fullTrace: true });
// Each mocha.setup adds a listener, and old suites call it in every file.
mocha.suite.setMaxListeners(0);
window.expect = chai.expect;
window.assert = chai.assert;
window.should = chai.should();

// Taken now, since a test may fake the clock, stub JSON or give arrays a toJSON.
window.__calmjsPage = (({ stringify }, report, later) => ({
  send: (event) => report(stringify(event, function (key) { return this[key]; })),
  pause: (ms) => new Promise((resolve) => later(resolve, ms)),
}))(JSON, window.${BINDING}, setTimeout.bind(window));
`;

/** Runs after RequireJS, and makes it behave as it did under Karma, which served each module. */
export const REQUIREJS_SCRIPT = `(() => {
  // Later versions keep the real setTimeout, but old suites drive require() with a fake clock.
  const context = requirejs.s.contexts._;
  requirejs.nextTick = context.nextTick = (work) => { setTimeout(work, 4); };
  // A fake clock would also make every load seem too late.
  requirejs.config({ waitSeconds: 0 });

  // An error callback that ticks the clock would be told of its own error again, from inside itself.
  const { emit } = context.Module.prototype;
  context.Module.prototype.emit = function (name, event) {
    const { events } = this;
    if (name === 'error') this.events = { ...events, error: undefined };
    emit.call({ events }, name, event);
  };

  const { undef } = context.require;
  context.require.undef = (id) => {
    // RequireJS fails on a name that is not waiting in its registry.
    context.registry[id] = context.registry[id] || { events: {} };
    undef(id);
  };

  // What has been undefined is loaded again from its definition, which no server has.
  const definitions = new Map(), { define } = window, { load } = requirejs;
  window.define = Object.assign((...parts) => {
    if (!definitions.has(parts[0])) definitions.set(parts[0], parts);
    define(...parts);
  }, define);
  window.__calmjsPage.stopNotingDefines = () => { window.define = define; };
  requirejs.load = (owner, id, url) => {
    if (!definitions.has(id)) return load(owner, id, url);
    window.__calmjsPage.pause(0).then(() => {
      define(...definitions.get(id));
      owner.completeLoad(id);
    });
  };
})();
`;

export const runnerScript = (
  settings: PageSettings,
): string => `(async function (settings, indexName) {
  const { send, pause } = window.__calmjsPage;
  // Chai cuts a long value short in its message, often before the difference.
  const differenceIn = ({ showDiff, actual, expected, message }) => {
    if (!showDiff || expected === undefined || typeof actual !== typeof expected || !message.includes('…')) return '';
    const [got, wanted] = [actual, expected].map((value) => typeof value === 'string' ? value : Mocha.utils.stringify(value));
    return got === wanted ? '' : Mocha.reporters.Base.generateDiff(got, wanted).trimEnd();
  };
  const describeError = (error) => ({
    message: error && error.message ? (error.name || 'Error') + ': ' + error.message + differenceIn(error) : String(error),
    stack: String((error && error.stack) || ''),
  });
  const loadScript = (url) => new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement('script'), { src: url, onload: resolve, onerror: reject });
    document.head.append(script);
  });
  const loadAmd = (names) => new Promise((resolve, reject) => requirejs(names, resolve, reject));
  const loadIndex = async () => {
    if (settings.moduleUrl) return import(settings.moduleUrl).then(() => window[indexName]);
    if (!settings.isAmd) return window.__calmjs__.require(indexName);
    window.__calmjsPage.stopNotingDefines();
    const index = await loadAmd([indexName]);
    await loadAmd(settings.sources.filter((source) => requirejs.specified(source)));
    return index;
  };

  // A test file may describe its suites inside a require([...], callback).
  const isRequiring = () => settings.isAmd &&
    Object.values(requirejs.s.contexts._.registry).some((module) => module.enabled && !module.error);
  const settle = async () => {
    do await pause(settings.isAmd ? 10 : 0); while (isRequiring());
  };

  // Vitest waits for such a function. Mocha does not, and would lose the tests after its first await.
  if (settings.moduleUrl) {
    const { describe } = window;
    window.describe = Object.assign((title, body) => describe(title, body && function () {
      if (body.call(this) instanceof Promise)
        throw new Error('describe("' + title + '") cannot wait for an async function. Move the await into before(), or to the top of the file.');
    }), describe);
  }

  let name = indexName;
  try {
    for (const [next, load] of await loadIndex()) {
      name = next;
      send({ type: 'progress', doing: 'loading ' + name });
      await (load ? load() : loadScript(new Map(settings.scripts).get(name)));
      await settle();
      mocha.suite.eachTest((test) => { test.calmjsSource = test.calmjsSource || name; });
    }
  } catch (error) {
    send({ type: 'load-error', name, error: describeError(error) });
    return send({ type: 'end' });
  }

  // A test that asks for a long time-out must not be taken for a hang.
  const { resetTimeout } = Mocha.Runnable.prototype;
  Mocha.Runnable.prototype.resetTimeout = function () {
    send({ type: 'progress', allowMs: this.timeout() });
    return resetTimeout.call(this);
  };
  const report = (state) => (test, error) => send({
    type: 'result',
    state,
    titles: test.titlePath(),
    source: (test.ctx && test.ctx.currentTest || test).calmjsSource,
    durationMs: test.duration || 0,
    error: state === 'failed' ? describeError(error) : undefined,
  });
  const announce = (test) => send({ type: 'progress', doing: 'running "' + test.fullTitle() + '"' });
  mocha.reporter(function (runner) {
    runner.on('test', announce).on('hook', announce);
    runner.on('pass', report('passed')).on('fail', report('failed')).on('pending', report('skipped'));
  });
  if (settings.grep !== undefined) mocha.grep(new RegExp(settings.grep));
  if (mocha.suite.hasOnly()) console.warn('a test or suite is marked .only, so the others do not run');
  const stray = (error) => send({ type: 'stray-error', error: describeError(error) });
  addEventListener('unhandledrejection', ({ reason }) => stray(reason));
  mocha.run(() => {
    // The pause lets an error that the last test left on a timer surface.
    addEventListener('error', ({ error }) => stray(error));
    pause(10).then(() => send({ type: 'end' }));
  });
})(${JSON.stringify(settings)}, '${INDEX_NAME}');
`;
