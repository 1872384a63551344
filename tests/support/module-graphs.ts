// Programs of many modules that note what they see, for comparing an artifact with Node.js.
import fc from 'fast-check';

// An ES module imports from its own layer and those below, and so does CommonJS. Node.js allows no
// cycle that has both kinds in it.
const LAYERS = ['esm', 'esm', 'esm', 'esm', 'cjs', 'cjs', 'cjs', 'low', 'low'];
const NAMES = ['a', 'b', 'c', 'x-y', 'default'];

const edge = fc.record({
  to: fc.nat(99),
  name: fc.nat(99),
  form: fc.constantFrom('bare', 'named', 'named', 'namespace', 'star', 'star', 'again', 'as'),
  when: fc.constantFrom('first', 'first', 'later', 'never'),
  readsEarly: fc.boolean(),
});
const module = fc.record({
  edges: fc.array(edge, { minLength: 1, maxLength: 4 }),
  exports: fc.uniqueArray(
    fc.record({
      name: fc.constantFrom(...NAMES),
      form: fc.constantFrom('const', 'let', 'var', 'function', 'function', 'class'),
    }),
    { selector: ({ name }) => name, minLength: 1, maxLength: 3 },
  ),
  style: fc.constantFrom('plain', 'flagged', 'replaced'),
  byType: fc.boolean(),
});

const fileOf = (modules, at) =>
  `m${at}.${LAYERS[at] === 'cjs' ? 'cjs' : modules[at].byType ? 'js' : 'mjs'}`;

function targetOf(modules, at, { to, name }) {
  const first = LAYERS.indexOf(LAYERS[at]);
  // Mostly near, so that there are many cycles.
  const index = first + (to % Math.min(to % 2 ? 4 : 9, LAYERS.length - first));
  const { exports } = modules[index];
  return {
    index,
    from: `'./${fileOf(modules, index)}'`,
    name: exports[name % exports.length].name,
  };
}

function esModule(modules, at, readsAnyModule) {
  const { edges, exports } = modules[at];
  const [declarations, early, reads, kinds] = [[], [], [], []];
  for (const [n, item] of edges.entries()) {
    const { index, from, name } = targetOf(modules, at, item);
    const isCommonJs = LAYERS[index] === 'cjs';
    // Node.js finds the names of CommonJS by its text, and so knows fewer than a bundler does.
    const isPlain = !isCommonJs || (modules[index].style !== 'replaced' && name !== 'x-y');
    const form = !isCommonJs || ['bare', 'again'].includes(item.form) ? item.form : 'named';
    const imported = `'${isPlain ? name : 'default'}'`;
    declarations.push(
      {
        bare: `import ${from};`,
        named: `import { ${imported} as i${n} } from ${from};`,
        namespace: `import * as i${n} from ${from};`,
        star: `export * from ${from};`,
        again: `export { ${imported} as r${n} } from ${from};`,
        as: `export * as n${at}_${n} from ${from};`,
      }[form],
    );
    if (form === 'named') reads.push(`i${n}`);
    if (form === 'namespace') reads.push(`i${n}['${name}']`);
    const isRead = readsAnyModule ? 'true' : `hasRun.has(${index})`;
    if (/^name/.test(form)) kinds.push(`${isRead} && kindOf(() => ${reads.at(-1)})`);
    if (item.readsEarly && /^name/.test(form))
      early.push(`note('m${at} sees', () => ${reads.at(-1)});`);
  }
  const own = exports.map(({ name, form }, n) => {
    const value = `'m${at}.${name}'`;
    const declaration = {
      function: `function v${n}() { return [${value}, ${kinds}]; }`,
      class: `class v${n} { static tag = ${value}; }`,
      let: `let v${n} = 'unset'; later.push(() => { v${n} = ${value}; });`,
    }[form];
    return `${declaration ?? `${form} v${n} = ${value};`}\nexport { v${n} as '${name}' };`;
  });
  const self = `import * as self from './${fileOf(modules, at)}'; namespaces.push(self);`;
  const start = `hasRun.add(${at}); note('m${at} runs', () => typeof this);`;
  return [...declarations, start, ...early, ...own, ...(at % 2 ? [] : [self])].join('\n');
}

function commonJs(modules, at) {
  const { edges, exports, style } = modules[at];
  const required = (when) =>
    edges.flatMap((item, n) =>
      item.when === when ? `var i${n} = require(${targetOf(modules, at, item).from});` : [],
    );
  const target = style === 'replaced' ? 'all' : 'exports';
  return [
    ...(style === 'flagged' ? ['exports.__esModule = true;'] : []),
    ...required('first'),
    `note('m${at} runs', () => typeof this); var all = {};`,
    ...required('later'),
    `if (later.length < 0) { ${required('never').join(' ')} }`,
    ...edges.map(
      (item, n) => `note('m${at} sees', () => i${n}['${targetOf(modules, at, item).name}']);`,
    ),
    ...exports.map(
      ({ name }) => `${target}${name === 'x-y' ? `['${name}']` : `.${name}`} = 'm${at}.${name}';`,
    ),
    ...(style === 'replaced' ? ['module.exports = all;'] : []),
  ].join('\n');
}

/** Runs the graphs that `load` gives one by one, and returns each one's notes. */
const RUNNER = `export async function run() {
  const kindOf = (read) => { try { return typeof read(); } catch (error) { return error.name; } };
  const shown = (value, depth) => {
    if (typeof value === 'function') return value.tag ?? value();
    if (typeof value !== 'object') return value ?? 'undefined';
    const keys = depth > 0 ? Object.keys(value).filter((key) => key !== '__esModule').sort() : [];
    return keys.map((key) => [key, shown(value[key], depth - 1)]);
  };
  const all = [];
  for (const load of graphs) {
    const notes = [];
    const note = (label, read) => {
      try { notes.push([label, shown(read(), 2)]); } catch (error) { notes.push([label, error.name]); }
    };
    Object.assign(globalThis, { note, kindOf, hasRun: new Set(), later: [], namespaces: [] });
    namespaces.push(await load());
    for (const work of later) work();
    for (const namespace of namespaces) note('at last', () => namespace);
    all.push(notes.map((item) => JSON.stringify(item)));
  }
  return all;
}`;

/**
 * The files of a package whose `main.mjs` exports `run`. With `readsAnyModule`, a function that is
 * called in a cycle also reads from modules that have yet to run.
 */
export function moduleGraphs({ seed, count, readsAnyModule }) {
  const sample = fc.sample(fc.tuple(...LAYERS.map(() => module)), {
    seed,
    numRuns: count,
    unbiased: true,
  });
  const files = sample.flatMap((modules, graph) => [
    [`g${graph}/package.json`, '{ "type": "module" }'],
    ...LAYERS.map((layer, at) => [
      `g${graph}/${fileOf(modules, at)}`,
      (layer === 'cjs' ? commonJs : esModule)(modules, at, readsAnyModule),
    ]),
  ]);
  const loads = sample.map((modules, graph) => `() => import('./g${graph}/${fileOf(modules, 0)}')`);
  return { ...Object.fromEntries(files), 'main.mjs': `const graphs = [${loads}];\n${RUNNER}` };
}
