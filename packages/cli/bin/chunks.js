// Runs the chunks that bundle-command.mjs writes.
const { readFileSync } = require('node:fs');
const { createRequire } = require('node:module');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { compile } = require('./code-cache.js');

const FOLDER = path.join(__dirname, '../dist/command');
const requirePackage = createRequire(path.join(FOLDER, 'main.js'));
const modules = new Map();

const isChunk = (name) => name.startsWith('./');
const importAny = async (name) => (isChunk(name) ? loadChunk(name) : import(name));
const builtIn = (name) => Object.create(requireAny(name), { default: { value: requireAny(name) } });

function requireAny(name) {
  if (isChunk(name)) return loadChunk(name);
  if (!modules.has(name)) modules.set(name, requirePackage(name));
  return modules.get(name);
}

// A bundled library may look for its own files, as sass-embedded does for its compiler.
requireAny.resolve = requirePackage.resolve;

function loadChunk(name) {
  if (!modules.has(name)) {
    const file = path.join(FOLDER, name);
    const module = { exports: {} };
    const meta = {
      loadChunk,
      get url() {
        return pathToFileURL(file).href;
      },
    };
    const run = compile(file, readFileSync(file)).runInThisContext();
    run(module, requireAny, importAny, builtIn, meta);
    const loaded = { [name]: module.exports, ...module.exports.__chunks };
    for (const [key, exported] of Object.entries(loaded)) modules.set(key, exported);
  }
  return modules.get(name);
}

exports.loadChunk = loadChunk;
