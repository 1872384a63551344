import { cycleGroups } from '@calmjs/core/internal/graph';
import { applyEdits, type Transformed } from '@calmjs/parse/internal';
import MagicString from 'magic-string';
import { OUTPUT_NAME } from './compiler.js';

interface Import {
  readonly start: number;
  readonly variable: string;
  readonly id: string;
}

// By the layout alone, since parsing would cost more than bundling. A wrong guess does no harm.
const MODULE_HEAD = String.raw`\n(?:/\* (\d+) \*/\n/\*\*\*/|/\*\*\*/ (\d+)[:\n]|(\d+)\([\w$, ]*\) \{\n)`;
const IMPORT = String.raw`(?<=\n/\* (?:harmony )?import \*/ |\n// EXTERNAL MODULE: .*\n)var ([\w$]+) = __webpack_require__\((\d+)\);`;
const HEAD_OR_IMPORT = new RegExp(`${MODULE_HEAD}|${IMPORT}`, 'g');

const DEFAULT_GETTER = /__webpack_require__\.n\(([\w$]+)\)/g;

const REQUIRE_FUNCTION = 'function __webpack_require__(moduleId)';

const HELPER =
  'function __calmjs_early__(id) { var of = () => __webpack_require__(id); return new Proxy({}, { ' +
  'get: (_, name) => of()[name], has: (_, name) => name in of(), ownKeys: () => Object.keys(of()), ' +
  'getOwnPropertyDescriptor: (_, name) => name in of() ? { enumerable: true, configurable: true } : undefined }); } ';

function importsByModule(code: string): Map<string, Import[]> {
  const modules = new Map<string, Import[]>();
  let imports: Import[] = [];
  for (const match of code.matchAll(HEAD_OR_IMPORT)) {
    const [, inList, inObject, inRspack, variable, id] = match;
    if (variable && id) imports.push({ start: match.index, variable, id });
    else {
      imports = [];
      modules.set(inList ?? inObject ?? inRspack ?? '', imports);
    }
  }
  return modules;
}

/**
 * An ES module's imports are bound before any module runs, so that in a cycle its functions can be
 * called while it waits for them. webpack sets each only as its module returns; until then, this
 * gives it a stand-in that looks the module up.
 */
export function bindCyclesEarly(bundle: Transformed, sourceMap: boolean): Transformed {
  const { code } = bundle;
  if (!code.includes('__webpack_require__.d(')) return bundle;
  const modules = importsByModule(code);
  const groups = cycleGroups(modules.keys(), (id) => modules.get(id)?.map((to) => to.id) ?? []);
  const withDefault = new Set([...code.matchAll(DEFAULT_GETTER)].map(([, variable]) => variable));
  const edits = new MagicString(code);
  for (const [id, imports] of modules) {
    const first = imports.findIndex((to) => to.id !== id && groups.get(to.id) === groups.get(id));
    const waiting = first < 0 ? [] : imports.slice(first);
    const settings = waiting.map(({ variable, id: to }) => {
      const hasDefault = withDefault.has(variable);
      const getter = `, ${variable}_default = () => __webpack_require__.n(__webpack_require__(${to}))()`;
      return `${variable} = __calmjs_early__(${to})${hasDefault ? getter : ''}`;
    });
    if (waiting[0]) edits.appendLeft(waiting[0].start, `var ${settings.join(', ')}; `);
  }
  const place = code.lastIndexOf(REQUIRE_FUNCTION);
  if (!edits.hasChanged() || place < 0) return bundle;
  return applyEdits(edits.appendLeft(place, HELPER), bundle, OUTPUT_NAME, sourceMap);
}
