/** What suites written for sinon 1 and chai 2 do, and later versions dropped. It runs in the page. */
export const OLDER_FORMS_SCRIPT = String.raw`
(() => {
  const withReset = (fake) => typeof fake === 'function' && !fake.reset
    ? Object.defineProperty(fake, 'reset', { value: fake.resetHistory, configurable: true })
    : fake;
  const modernize = (sandbox) => {
    const { stub, spy, useFakeTimers } = sandbox;
    sandbox.spy = Object.assign((...args) => withReset(spy.apply(sandbox, args)), spy);
    sandbox.stub = Object.assign((...args) => typeof args[2] === 'function'
      ? stub.call(sandbox, args[0], args[1]).callsFake(args[2])
      : stub.apply(sandbox, args), stub);
    sandbox.useFakeTimers = (...args) => {
      // A second clock used to take the place of one that a test had left running.
      if (Date.isFake && Date.clock) Date.clock.uninstall();
      const toFake = args.filter((item) => typeof item === 'string');
      const now = typeof args[0] === 'number' ? args[0] : 0;
      return useFakeTimers.apply(sandbox, toFake.length > 0 ? [{ now, toFake }] : args);
    };
    return sandbox;
  };
  modernize(sinon).sandbox = { create: (config) => modernize(sinon.createSandbox(config)) };

  // A URL used to be plain text. Now it is a route, in which ? ( [ and others are syntax.
  const { respondWith } = sinon.fakeServer;
  sinon.fakeServer.respondWith = function (...args) {
    const url = args[args.length - 2];
    if (typeof url !== 'string' || url === '') return respondWith.apply(this, args);
    const exactly = new RegExp('^' + url.replace(/[^\w]/g, '\\$&') + '$');
    try {
      respondWith.apply(this, args);
      const added = this.responses[this.responses.length - 1];
      if (!added.url.test(url)) added.url = new RegExp(added.url.source + '|' + exactly.source);
    } catch (error) {
      respondWith.call(this, ...args.slice(0, -2), exactly, args[args.length - 1]);
    }
  };

  chai.use(({ Assertion }, { flag }) => Assertion.overwriteMethod('property', (original) => function (name) {
    const isPath = typeof name === 'string' && /[.[]/.test(name) && !(name in Object(this._obj));
    if (isPath && flag(this, 'deep') && !flag(this, 'own')) flag(this, 'nested', true);
    return original.apply(this, arguments);
  }));
  Object.assign(assert, { deepProperty: assert.nestedProperty, notDeepProperty: assert.notNestedProperty });
})();
`;
