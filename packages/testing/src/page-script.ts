// The browser's side of a test run.

/** The function through which the page reports, in JSON. */
export const BINDING = '__calmjsReport';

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
  readonly indexName: string;
  readonly grep: string | undefined;
  /** The URL of each test file that is a classic script, by module name. */
  readonly scripts: readonly (readonly [string, string])[];
}

/** Sets up the globals that Karma's adapters gave. It runs before RequireJS and the artifacts. */
export const GLOBALS_SCRIPT = `
mocha.setup({ ui: 'bdd', fullTrace: true });
window.expect = chai.expect;
window.assert = chai.assert;
window.should = chai.should();

// Taken now, since a test may fake the clock, stub JSON or give arrays a toJSON.
window.__calmjsPage = (({ stringify }, report, later) => ({
  send: (event) => report(stringify(event, function (key) { return this[key]; })),
  pause: (ms) => new Promise((resolve) => later(resolve, ms)),
}))(JSON, window.${BINDING}, setTimeout.bind(window));

// Forms of sinon 1 and chai 2 that later versions dropped.
(() => {
  const withReset = (fake) => typeof fake === 'function' && !fake.reset
    ? Object.defineProperty(fake, 'reset', { value: fake.resetHistory, configurable: true })
    : fake;
  const modernize = (sandbox) => {
    const { stub, spy } = sandbox;
    sandbox.spy = Object.assign((...args) => withReset(spy.apply(sandbox, args)), spy);
    sandbox.stub = Object.assign((...args) => typeof args[2] === 'function'
      ? stub.call(sandbox, args[0], args[1]).callsFake(args[2])
      : stub.apply(sandbox, args), stub);
    return sandbox;
  };
  modernize(sinon).sandbox = { create: (config) => modernize(sinon.createSandbox(config)) };

  chai.use(({ Assertion }, { flag }) => Assertion.overwriteMethod('property', (original) => function (name) {
    const isPath = typeof name === 'string' && /[.[]/.test(name) && !(name in Object(this._obj));
    if (isPath && flag(this, 'deep') && !flag(this, 'own')) flag(this, 'nested', true);
    return original.apply(this, arguments);
  }));
  Object.assign(assert, { deepProperty: assert.nestedProperty, notDeepProperty: assert.notNestedProperty });
})();
`;

export const runnerScript = (settings: PageSettings): string => `(async function (settings) {
  const { send, pause } = window.__calmjsPage;
  const describeError = (error) => ({
    message: error && error.message ? (error.name || 'Error') + ': ' + error.message : String(error),
    stack: String((error && error.stack) || ''),
  });
  const loadScript = (url) => new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement('script'), { src: url, onload: resolve, onerror: reject });
    document.head.append(script);
  });
  const loadIndex = () => settings.isAmd
    ? new Promise((resolve, reject) => requirejs([settings.indexName], resolve, reject))
    : window.__calmjs__.require(settings.indexName);

  // A test file may describe its suites inside a require([...], callback).
  const isRequiring = () => settings.isAmd &&
    Object.values(requirejs.s.contexts._.registry).some((module) => module.enabled && !module.error);
  const settle = async () => {
    do await pause(settings.isAmd ? 10 : 0); while (isRequiring());
  };

  let name = settings.indexName;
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
  const stray = (error) => send({ type: 'stray-error', error: describeError(error) });
  addEventListener('unhandledrejection', ({ reason }) => stray(reason));
  mocha.run(() => {
    // The pause lets an error that the last test left on a timer surface.
    addEventListener('error', ({ error }) => stray(error));
    pause(10).then(() => send({ type: 'end' }));
  });
})(${JSON.stringify(settings)});
`;
