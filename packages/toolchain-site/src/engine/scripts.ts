import { CalmjsError } from '@calmjs/core';
import { errorMessage } from '@calmjs/core/internal/base';
import { readInput, resourceModule } from '@calmjs/core/internal/resolve';
import { filter } from '@calmjs/parse';
import { literalText, parseLean, toStrict } from '@calmjs/parse/internal';
import MagicString from 'magic-string';
import { mayBeSloppy, mayComputeNames } from '../plan/scan.js';
import { digest } from '../state.js';
import { pack, type Transform } from './loader.js';

/** UTF-16 becomes UTF-8, and a legacy code page is refused. */
export const decode: Transform = ({ job, file, bytes }) => ({
  code: readInput(job.build, file, bytes),
});

export const makeStrict: Transform = ({ job, file, bytes }) => {
  const code = readInput(job.build, file, bytes);
  try {
    return { code: toStrict(code, file) };
  } catch (error) {
    // Any other fault may be JSX, which is for the engine to judge.
    if (!/strict mode|Invalid number/.test(errorMessage(error))) return { code };
    throw new CalmjsError(errorMessage(error), {
      hint: 'A site runs as ES modules. Mend this, or build the file with calmjs webpack.',
    });
  }
};

/** For a script that the scan has not seen. */
export const decodeAndMakeStrict: Transform = (input) =>
  (mayBeSloppy(input.file, input.bytes.toString('latin1')) ? makeStrict : decode)(input);

export const rawText: Transform = ({ job, file, bytes }) => ({
  code: `export default ${JSON.stringify(readInput(job.build, file, bytes))};`,
});

/** A file under `text!` or `json!`, or the module that advice made of it. */
export const registered: Transform = ({ job: { build }, file, loader }) => {
  const query = new URLSearchParams(loader.resourceQuery);
  const source = build.sources.find(
    (item) =>
      item.file === file &&
      item.content !== undefined &&
      digest([item.name, item.content]) === query.get('source'),
  );
  const kind = query.get('calmjs');
  if (kind !== 'text' && kind !== 'json') return { code: source?.content ?? '' };
  return { code: `module.exports = ${resourceModule(build, kind, file, source)};\n` };
};

// A template or a sum that starts as a path to a folder that can be searched.
const SEARCHABLE = /^\(*["'`](\.\.?|[@\w][\w.-]*)\//;

/**
 * Leaves to the browser each `import()` and `new URL()` whose name is a URL or wholly computed.
 * The engine would search the whole folder for it.
 */
export const leaveComputedNames: Transform = ({ file, bytes }) => {
  const code = bytes.toString();
  if (!mayComputeNames(code)) return { code };
  const edits = new MagicString(code);
  const textOf = ({ start, end }: { start: number; end: number }): string => code.slice(start, end);
  for (const node of filter(parseLean(code, file), ({ type }) =>
    /^(Import|New)Expression$/.test(type),
  )) {
    if (node.type === 'ImportExpression' && literalText(node.source) === undefined) {
      if (!SEARCHABLE.test(textOf(node.source)))
        edits.appendLeft(node.source.start, '/* webpackIgnore: true */');
    } else if (node.type === 'NewExpression' && textOf(node.callee) === 'URL') {
      const [name, base] = node.arguments;
      if (!name || !base || textOf(base) !== 'import.meta.url' || literalText(name) !== undefined)
        continue;
      // For a name that it searches for, the engine gives a string where a URL is due.
      if (SEARCHABLE.test(textOf(name)))
        edits.appendLeft(node.start, 'new URL(').appendRight(node.end, ')');
      else edits.appendLeft(base.start, 'String(').appendRight(base.end, ')');
    }
  }
  return { code: edits.toString() };
};

/** With no JSX library declared, an element compiles to a call on a global `React`. */
export const checkJsxLibrary: Transform = ({ job, file, bytes, loader }) => {
  const code = bytes.toString();
  if (/\bReact\.createElement\(/.test(code) && !/\bReact\b/.test(readInput(job.build, file))) {
    const message = `${file} has JSX, but no package.json declares react or preact; it will fail unless the page has a global React`;
    loader.emitWarning(pack({ message }));
  }
  return { code };
};

export const LEAFLET = /[\\/]node_modules[\\/]leaflet[\\/]dist[\\/]leaflet-src(\.esm)?\.js$/;

/** Leaflet guesses where its marker images are from the name of one, which a hash defeats. */
export const findLeafletMarkers: Transform = ({ bytes }) => {
  const images = ['marker-icon.png', 'marker-icon-2x.png', 'marker-shadow.png']
    .map((name) => `'${name}': new URL('./images/${name}', import.meta.url).href`)
    .join(', ');
  const guess = /return (\(this\.options\.imagePath \|\| IconDefault\.imagePath\) \+ .*);/;
  return {
    code: bytes.toString().replace(guess, `var guess = $1; return {${images}}[guess] || guess;`),
  };
};
