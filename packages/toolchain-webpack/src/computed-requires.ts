import { analyzeModule, applyEdits, parseLean, type Transformed } from '@calmjs/parse/internal';
import MagicString from 'magic-string';
import { defineFromCode, importFromCode, requireFromCode } from './runtime.js';

const NOT_A_LITERAL = String.raw`(?!\(\s*(?:'[^'\\\n]*'|"[^"\\\n]*")\s*\))`;
// A dependency list that is a name, or has something in it other than strings.
const COMPUTED_LIST = String.raw`\(\s*(?:'[^']*'\s*,|"[^"]*"\s*,)?\s*(?:[\w$.]+\s*,|(?=\[)[^\]]*?(?:[+\x60]|[[,]\s*[\w$]))`;
const SUSPECT = new RegExp(
  String.raw`\brequire\b${NOT_A_LITERAL}|\bimport\s*(?=[(/])${NOT_A_LITERAL}|\bdefine\s*${COMPUTED_LIST}`,
);

/** False when every `require` and `import()` plainly takes one string: then nothing is parsed. */
export const mayComputeRequires = (code: string): boolean => SUSPECT.test(code);

/** Sends the imports that webpack cannot follow to the runtime. Undefined when there are none. */
export function rewriteComputedRequires(
  source: Transformed,
  { file, name, sourceMap }: { file: string; name: string; sourceMap: boolean },
): Transformed | undefined {
  const analysis = analyzeModule(parseLean(source.code, file), file);
  const edits = new MagicString(source.code);
  const computed = analysis.imports.filter(({ specifier }) => specifier === undefined);
  for (const owner of new Set(computed.map((site) => site.owner))) {
    if (owner.type === 'ImportExpression') {
      edits.update(owner.start, owner.start + 'import'.length, 'Promise.resolve');
      edits.appendLeft(owner.end, `.then(${importFromCode(name)})`);
    } else if (owner.type === 'CallExpression') {
      const { start, end } = owner.callee;
      const list = analysis.defines.find(({ call }) => call === owner)?.dependencies;
      if (list) {
        edits.update(
          start,
          list.start,
          `define(function (_, exports, module) { return ${defineFromCode(name)}(module, `,
        );
        edits.appendLeft(owner.end, '; })');
      } else edits.update(start, end, requireFromCode(name));
    }
  }
  for (const { start, end } of analysis.requireValues) {
    edits.update(start, end, requireFromCode(name));
  }
  // webpack follows only a free `require`, so a UMD factory's parameter has to make way.
  for (const { end } of analysis.indirectRequires) edits.appendLeft(end, '$amd');
  return edits.hasChanged() ? applyEdits(edits, source, file, sourceMap) : undefined;
}
