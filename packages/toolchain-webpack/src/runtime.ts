import { MODULE_TABLE_KEY, URL_IMPORT } from '@calmjs/parse/internal';

/** How generated code imports the runtime. */
export const RUNTIME_REQUEST = '__calmjs__/runtime';

/** And the helpers that most artifacts do without. */
export const HELPERS_REQUEST = '__calmjs__/helpers';

/** How the entry imports the export at an index; its name could mean something to webpack. */
export const EXPORT_REQUEST = '__calmjs__/export/';

const runtime = `require(${JSON.stringify(RUNTIME_REQUEST)})`;
const helpers = `require(${JSON.stringify(HELPERS_REQUEST)})`;

/**
 * The browser's side of `__calmjs__`, in ES5. With `shared`, artifacts fill one table, so that an
 * earlier one finds the modules of a later one too.
 */
export const runtimeCode = (shared: boolean): string => `'use strict';
var root = typeof globalThis === 'object' ? globalThis : self;
var has = function (object, key) {
  return !!object && Object.prototype.hasOwnProperty.call(object, key);
};
var pageModules = function () {
  return root.__calmjs__ && root.__calmjs__.modules;
};
var modules = ${shared ? 'pageModules() || {}' : '{}'};

function lookUp(name) {
  if (has(modules, name)) return modules[name];
  if (has(pageModules(), name)) return pageModules()[name];
  var error = new Error("Cannot find module '" + name + "': no artifact loaded so far has it");
  error.code = 'MODULE_NOT_FOUND';
  throw error;
}

function absolute(name, importer) {
  if (!/^\\.\\.?\\//.test(name)) return name;
  var parts = importer.split('/').slice(0, -1);
  name.replace(/\\.js$/, '').split('/').forEach(function (part) {
    if (part === '..') parts.pop();
    else if (part !== '.') parts.push(part);
  });
  return parts.join('/');
}

exports.requireFrom = function (importer) {
  var load = function (name) {
    return lookUp(absolute(name, importer));
  };
  return function (names, done, failed) {
    if (!Array.isArray(names)) return load(names);
    var values;
    try {
      values = names.map(load);
    } catch (error) {
      if (failed) return failed(error);
      throw error;
    }
    if (done) done.apply(null, values);
  };
};

exports.api = { modules: modules, require: exports.requireFrom('') };

exports.register = function (table) {
  var rows = table[Object.keys(table)[0]];
  // Until a module has been evaluated, a computed require evaluates it on demand.
  rows.forEach(function (row) {
    Object.defineProperty(modules, row[0], { get: row[1], enumerable: true, configurable: true });
  });
  rows.forEach(function (row) {
    Object.defineProperty(modules, row[0], { value: row[1](), writable: true });
  });
  return exports.api;
};
`;

export const HELPERS_CODE = `'use strict';
var runtime = ${runtime};
var root = typeof globalThis === 'object' ? globalThis : self;
var LOCALS = ['require', 'exports', 'module'];

exports.defineFrom = function (importer) {
  return function (module, names, factory) {
    var load = runtime.requireFrom(importer);
    return factory.apply(module.exports, names.map(function (name) {
      return LOCALS.indexOf(name) < 0 ? load(name) : [load, module.exports, module][LOCALS.indexOf(name)];
    }));
  };
};

exports.define = function (name) {
  var names = arguments.length > 2 ? arguments[1] : LOCALS, factory = arguments[arguments.length - 1];
  var module = { id: name, exports: {} }, hasRun = false;
  var get = function () {
    if (hasRun) return module.exports;
    hasRun = true;
    var value = typeof factory === 'function' ? exports.defineFrom(name)(module, names, factory) : factory;
    return value === undefined ? module.exports : (module.exports = value);
  };
  // The page's own loader is meant, if it has one. Otherwise the table stands in for it.
  if (typeof root.define === 'function' && root.define.amd) root.define.apply(root, arguments);
  Object.defineProperty(runtime.api.modules, name, { get: get, configurable: true });
};

exports.importFrom = function (importer) {
  return function (name) {
    var value = runtime.requireFrom(importer)(name);
    return value && value.__esModule ? value : Object.assign({}, value, { default: value });
  };
};

exports.global = function (name) {
  var isGlobal = name in root && !(name in Object.prototype);
  return isGlobal ? root[name] : runtime.api.require(name);
};
`;

const exportAt = (index: number): string => `require("${EXPORT_REQUEST}${index}")`;

function tableCode(names: readonly string[]): string {
  const rows = names.map(
    (name, index) => `  [${JSON.stringify(name)}, function () { return ${exportAt(index)}; }]`,
  );
  return `${runtime}.register({ "${MODULE_TABLE_KEY}": [\n${rows.join(',\n')}\n] })`;
}

export const tableEntryCode = (names: readonly string[]): string =>
  `module.exports = ${tableCode(names)};\n`;

/** With `shared`, it sets the global through which the artifacts of a page find each other. */
export const tableModuleCode = (names: readonly string[], shared: boolean): string =>
  `const api = ${tableCode(names)};
${shared ? 'globalThis.__calmjs__ = api;' : ''}
const { modules, require: load } = api;
export { api as default, modules, load as require };
`;

export function reexportCode(index: number, kinds: { hasNames: boolean; hasDefault: boolean }) {
  const lists = [...(kinds.hasNames ? ['*'] : []), ...(kinds.hasDefault ? ['{ default }'] : [])];
  return lists.map((list) => `export ${list} from "${EXPORT_REQUEST}${index}";\n`).join('');
}

export const singleEntryCode = (index: number): string => `module.exports = ${exportAt(index)};\n`;

export const API_CODE = `module.exports = ${runtime}.api;\n`;

export function externalCode(name: string, from: 'modules' | 'global'): string {
  const lookUp = from === 'global' ? `${helpers}.global` : `${runtime}.api.require`;
  return `module.exports = ${lookUp}(${JSON.stringify(name)});\n`;
}

export const requireFromCode = (importer: string): string =>
  `${runtime}.requireFrom(${JSON.stringify(importer)})`;

export const defineFromCode = (importer: string): string =>
  `${helpers}.defineFrom(${JSON.stringify(importer)})`;

export const LATE_DEFINE_CODE = `${helpers}.define`;

/** Loads the module of a computed name: one of `requests`, a URL, or an exported module. */
export function finderCode(
  style: 'import' | 'require',
  importer: string,
  requests: readonly string[],
): string {
  const cases = requests
    .map((request) => JSON.stringify(request))
    .map((request) => `    case ${request}: return ${style}(${request});\n`);
  const known = `  switch (name) {\n${cases.join('')}  }`;
  if (style === 'require') {
    return `module.exports = function (name) {\n${known}\n  return ${requireFromCode(importer)}(name);\n};\n`;
  }
  return `import helpers from ${JSON.stringify(HELPERS_REQUEST)};
export function load(name) {
${known}
  if (${URL_IMPORT}.test(name)) return import(/* webpackIgnore: true */ name);
  return helpers.importFrom(${JSON.stringify(importer)})(String(name));
}
`;
}
