import { INTERNAL_PREFIX } from '@calmjs/parse/internal';
import { defineCode } from './module.js';

/** Artifacts on one page share the first that is defined, so another interface needs another id. */
export const RUNTIME_ID = `${INTERNAL_PREFIX}runtime-1`;

/**
 * How an importer sees a module: an ES `module` as it is, and any other as `node` does, with its
 * exports as the default, or as a bundler does, which believes an `__esModule` `flag`.
 */
export type Interop = 'module' | 'node' | 'flag';

/**
 * What AMD lacks of Node.js's modules. AMD runs a module's dependencies before it. Where that would
 * show, a module is defined as an unevaluated record, which runs when a `require` reaches it.
 */
export const RUNTIME_CODE = defineCode(
  RUNTIME_ID,
  [],
  `function () {
    'use strict';
    var records = new Map(), views = new Map(), followers = new WeakMap(), runtime = {};

    function has(object, key) {
        return Object.prototype.hasOwnProperty.call(object, key);
    }

    function keysOf(value) {
        return Object(value) === value ? Object.keys(value) : [];
    }

    function addExport(namespace, name, get) {
        if (has(namespace, name)) return;
        Object.defineProperty(namespace, name, { get: get, enumerable: true });
        (followers.get(namespace) || []).forEach(function (follow) { follow(name); });
    }

    function markNamespace(namespace) {
        if (!has(namespace, '__esModule')) Object.defineProperty(namespace, '__esModule', { value: true });
        return Object.defineProperty(namespace, Symbol.toStringTag, { value: 'Module' });
    }

    function isNamespace(value, interop) {
        return interop === 'module' || (interop === 'flag' && !!value && !!value.__esModule);
    }

    function namespaceOf(id, value, interop) {
        if (isNamespace(value, interop)) return value;
        var view = views.get(id);
        if (view && view.default === value) return view;
        view = Object.create(Object(value) === value ? value : {});
        keysOf(value).concat('default').sort().forEach(function (name) {
            addExport(view, name, function () { return name === 'default' ? value : value[name]; });
        });
        views.set(id, markNamespace(view));
        return view;
    }

    // Once the loader has a value under that name, it is the one that counts.
    function recordOf(require, id) {
        var record = records.get(id);
        return record && !(require.defined && require.defined(id)) ? record : undefined;
    }

    // An ES module's body is a generator. Its first step binds the names, and its second runs it.
    function bind(record) {
        if (record.isEsm && !record.steps) {
            record.steps = record.body(record.require, record.module.exports, record.module, runtime);
            record.steps.next();
        }
        return record.module;
    }

    function evaluate(record) {
        var module = bind(record);
        if (record.failure) throw record.failure.error;
        if (record.hasStarted) return module.exports;
        record.hasStarted = true;
        try {
            var value = record.isEsm
                ? void record.steps.next()
                : record.body(record.require, module.exports, module, runtime);
            if (value !== undefined) module.exports = value;
        } catch (error) {
            if (record.isEsm) record.failure = { error: error };
            else { record.hasStarted = false; module.exports = {}; }
            throw error;
        }
        return module.exports;
    }

    function absolute(importer, name) {
        if (typeof name !== 'string' || !/^\\.\\.?\\//.test(name)) return name;
        var parts = importer.split('/').slice(0, -1);
        name.split('/').forEach(function (part) {
            if (part === '..') parts.pop();
            else if (part !== '.') parts.push(part);
        });
        return parts.join('/');
    }

    function idOf(require, importer, name) {
        var id = absolute(importer, name);
        // RequireJS would take a name that ends in .js for a URL.
        var stem = typeof id === 'string' ? id.replace(/\\.js$/, '') : id;
        return stem !== id && (records.has(stem) || !require.specified || require.specified(stem)) ? stem : id;
    }

    runtime.require = function (require, importer, ids) {
        var find = function (name) {
            return has(ids, name) ? ids[name][0] : idOf(require, importer, name);
        };
        return Object.assign(function (name, done, failed) {
            if (Array.isArray(name)) return require(name.map(find), done, failed);
            var id = find(name), record = recordOf(require, id);
            return record && !done ? evaluate(record) : require(id, done, failed);
        }, require, {
            toUrl: function (name) { return require.toUrl(absolute(importer, name)); }
        });
    };

    runtime.record = function (require, id, isEsm, ids, body) {
        var module = { id: id, exports: {}, config: function () { return {}; } };
        records.set(id, {
            require: runtime.require(require, id, ids),
            isEsm: isEsm,
            body: body,
            module: module,
            renew: function () { runtime.record(require, id, isEsm, ids, body); }
        });
        return runtime;
    };

    runtime.evaluate = function (id) {
        // The loader asks a second time only after requirejs.undef.
        if (records.get(id).isHandedOut) records.get(id).renew();
        records.get(id).isHandedOut = true;
        return evaluate(records.get(id));
    };

    runtime.import = function (require, importer, ids, name) {
        var target = has(ids, name) ? ids[name] : [idOf(require, importer, String(name)), 'flag'];
        return new Promise(function (resolve, reject) {
            require([target[0]], function (value) { resolve(namespaceOf(target[0], value, target[1])); }, reject);
        });
    };

    runtime.esModule = function (require, namespace) {
        return {
            load: require,
            exports: function (getters) {
                getters.forEach(function (pair) { addExport(namespace, pair[0], pair[1]); });
                markNamespace(namespace);
            },
            link: function (id, interop) {
                var record = recordOf(require, id);
                var module = record ? bind(record) : { exports: require(id) };
                return interop === 'module' ? module.exports : {
                    get exports() { return module.exports; },
                    get default() {
                        if (record && !record.hasStarted) return undefined;
                        return isNamespace(module.exports, interop) ? module.exports.default : module.exports;
                    },
                    get namespace() { return namespaceOf(id, module.exports, interop); }
                };
            },
            star: function (source, ambiguous) {
                var follow = function (name) {
                    if (name === 'default' || ambiguous.indexOf(name) >= 0) return;
                    addExport(namespace, name, function () { return source[name]; });
                };
                keysOf(source).forEach(follow);
                if (Object(source) === source) followers.set(source, (followers.get(source) || []).concat(follow));
            }
        };
    };

    return runtime;
}`,
);
