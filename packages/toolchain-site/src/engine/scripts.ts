import { readInput, resourceModule } from '@calmjs/core/internal/resolve';
import { analyzeModule, parseLean } from '@calmjs/parse/internal';
import MagicString from 'magic-string';
import { digest } from '../state.js';
import type { Transform } from './loader.js';

/** UTF-16 becomes UTF-8, and a legacy code page is refused. */
export const decode: Transform = ({ job, file, bytes }) => ({
  code: readInput(job.build, file, bytes),
});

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

/** Leaves the `import()` of a URL, or of a name that is wholly computed, to the browser. */
export const leaveComputedImports: Transform = ({ file, bytes }) => {
  const code = bytes.toString();
  const edits = new MagicString(code);
  for (const { kind, specifier, node } of analyzeModule(parseLean(code, file), file).imports) {
    if (
      kind !== 'dynamic' ||
      specifier !== undefined ||
      SEARCHABLE.test(code.slice(node.start, node.end))
    )
      continue;
    edits.appendLeft(node.start, '/* webpackIgnore: true */');
  }
  return { code: edits.toString() };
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
