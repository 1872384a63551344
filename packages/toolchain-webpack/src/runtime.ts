import { MODULE_TABLE_KEY } from '@calmjs/parse/internal';

/** How generated code imports the runtime. */
export const RUNTIME_REQUEST = '__calmjs__/runtime';

/** How the entry imports the export at an index; its name could mean something to webpack. */
export const EXPORT_REQUEST = '__calmjs__/export/';

const runtime = `require(${JSON.stringify(RUNTIME_REQUEST)})`;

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

exports.defineFrom = function (importer) {
  return function (module, names, factory) {
    var locals = { require: exports.requireFrom(importer), exports: module.exports, module: module };
    return factory.apply(module.exports, names.map(function (name) {
      return has(locals, name) ? locals[name] : locals.require(name);
    }));
  };
};

exports.importFrom = function (importer) {
  return function (name) {
    var value = lookUp(absolute(name, importer));
    return value && value.__esModule ? value : Object.assign({}, value, { default: value });
  };
};

exports.global = function (name) {
  var isGlobal = name in root && !(name in Object.prototype);
  return isGlobal ? root[name] : lookUp(name);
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

const exportAt = (index: number): string => `require("${EXPORT_REQUEST}${index}")`;

export function tableEntryCode(names: readonly string[]): string {
  const rows = names.map(
    (name, index) => `  [${JSON.stringify(name)}, function () { return ${exportAt(index)}; }]`,
  );
  return `module.exports = ${runtime}.register({ "${MODULE_TABLE_KEY}": [\n${rows.join(',\n')}\n] });\n`;
}

export const singleEntryCode = (index: number): string => `module.exports = ${exportAt(index)};\n`;

export const API_CODE = `module.exports = ${runtime}.api;\n`;

export function externalCode(name: string, from: 'modules' | 'global'): string {
  const lookUp = from === 'global' ? 'global' : 'api.require';
  return `module.exports = ${runtime}.${lookUp}(${JSON.stringify(name)});\n`;
}

const boundTo =
  (method: string) =>
  (importer: string): string =>
    `${runtime}.${method}(${JSON.stringify(importer)})`;

export const requireFromCode = boundTo('requireFrom');
export const importFromCode = boundTo('importFrom');
export const defineFromCode = boundTo('defineFrom');
