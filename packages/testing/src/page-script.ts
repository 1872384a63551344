// The browser's side of a test run. It reports through `window.__calmjsReport`.

/** What the page reports. */
export type PageEvent =
  | { readonly type: 'progress'; readonly doing?: string; readonly allowMs?: number }
  | { readonly type: 'load-error'; readonly name: string; readonly error: PageError }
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
(function () {
  // Two forms of sinon 1 that later versions dropped.
  var modernize = function (sandbox) {
    var stub = sandbox.stub;
    sandbox.stub = Object.assign(function (object, name, fake) {
      return typeof fake === 'function' ? stub.call(sandbox, object, name).callsFake(fake) : stub.apply(sandbox, arguments);
    }, stub);
    return sandbox;
  };
  modernize(sinon).sandbox = { create: function (config) { return modernize(sinon.createSandbox(config)); } };
})();
`;

export const runnerScript = (settings: PageSettings): string => `(async function (settings) {
  const send = window.__calmjsReport;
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

  let name = settings.indexName;
  try {
    for (const [next, load] of await loadIndex()) {
      name = next;
      send({ type: 'progress', doing: 'loading ' + name });
      await (load ? load() : loadScript(new Map(settings.scripts).get(name)));
      mocha.suite.eachTest((test) => { test.calmjsSource = test.calmjsSource || name; });
    }
  } catch (error) {
    await send({ type: 'load-error', name, error: describeError(error) });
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
  mocha.run(() => send({ type: 'end' }));
})(${JSON.stringify(settings)});
`;
