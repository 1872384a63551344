// Keeps V8's compiled code from one run to the next, which Node.js 20 cannot do by itself.
// An entry holds the very source that it was compiled from, since V8 compares only the length.
const fs = require('node:fs');
const path = require('node:path');
const { Script } = require('node:vm');

const WORTH_KEEPING_BYTES = 4096;
const FILES_KEPT = 100;

function cacheFolder() {
  const { NODE_DISABLE_COMPILE_CACHE, XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  const usual =
    HOME && path.join(HOME, process.platform === 'darwin' ? 'Library/Caches' : '.cache');
  const base = XDG_CACHE_HOME || LOCALAPPDATA || usual;
  const isUsable = base && path.isAbsolute(base) && !NODE_DISABLE_COMPILE_CACHE;
  return isUsable ? path.join(base, 'calmjs', 'code') : undefined;
}

const FOLDER = cacheFolder();
/** V8 compiles only the functions that run, so an entry grows once for each command. */
const COMMAND = process.argv.slice(2).find((word) => /^[a-z]{1,20}$/.test(word)) ?? 'none';
const unsaved = [];

/** Under sudo, HOME may be another user's. */
const isOurs = (place) => !process.geteuid || fs.statSync(place).uid === process.geteuid();

/** A line of facts, the source, and the code twice: V8 checks nothing, and damage would crash it. */
function readEntry(file, source) {
  try {
    const bytes = fs.readFileSync(file);
    const start = bytes.indexOf('\n') + 1;
    const [length, ...commands] = bytes.toString('latin1', 0, start - 1).split(' ');
    const code = bytes.subarray(start + source.length);
    const cachedData = code.subarray(0, code.length >> 1);
    const isWhole =
      Number(length) === source.length &&
      source.equals(bytes.subarray(start, start + source.length)) &&
      cachedData.length > 0 &&
      cachedData.equals(code.subarray(cachedData.length));
    return isWhole && isOurs(file) ? { commands, cachedData } : undefined;
  } catch {
    return undefined;
  }
}

function removeOldest() {
  const files = fs
    .readdirSync(FOLDER)
    .map((name) => path.join(FOLDER, name))
    .map((file) => ({ file, time: fs.statSync(file).mtimeMs }))
    .sort((a, b) => b.time - a.time);
  for (const { file } of files.slice(FILES_KEPT)) fs.rmSync(file, { force: true });
}

function save() {
  const draft = path.join(FOLDER, `${process.pid}.tmp`);
  try {
    let existing = FOLDER;
    while (!fs.existsSync(existing) && existing !== path.dirname(existing)) {
      existing = path.dirname(existing);
    }
    if (!isOurs(existing)) return;
    // Under `ulimit -f`, a write that is too long would otherwise kill the process.
    process.on('SIGXFSZ', () => {});
    fs.mkdirSync(FOLDER, { recursive: true, mode: 0o700 });
    for (const { file, source, script, commands } of unsaved) {
      const head = Buffer.from(`${[source.length, ...commands.slice(-30), COMMAND].join(' ')}\n`);
      const code = script.createCachedData();
      fs.writeFileSync(draft, Buffer.concat([head, source, code, code]), { mode: 0o600 });
      fs.renameSync(draft, file);
    }
    removeOldest();
  } catch {
    // A full or read-only disk costs only speed.
    if (fs.existsSync(draft)) fs.rmSync(draft);
  }
}

/** The script in these bytes. */
function compile(filename, source) {
  const isKept = FOLDER && source.length >= WORTH_KEEPING_BYTES;
  const name = `${path.basename(filename, '.js')}-${process.version}-${process.arch}`;
  const file = isKept && path.join(FOLDER, name);
  const { commands = [], cachedData } = (file && readEntry(file, source)) || {};
  const script = new Script(source.toString(), { filename, cachedData });
  if (file && (script.cachedDataRejected || !commands.includes(COMMAND))) {
    if (unsaved.length === 0) process.once('exit', save);
    unsaved.push({ file, source, script, commands: script.cachedDataRejected ? [] : commands });
  }
  return script;
}

exports.compile = compile;
