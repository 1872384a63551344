// Rspack gives each entry that shares a chunk a table of the loaded chunks, and a queue that waits
// for them. An entry without lazy chunks needs neither, since the browser has loaded its static
// imports before it runs. They are a twelfth of a small page, and no option leaves them out.
// The hook for runtime modules would take longer than the minifier saves, so they are cut from the text.
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import type { Site } from '../../site/site.js';
import { rspackPlugin } from '../plugin.js';

const FIRST_HEADING = '// webpack/runtime/export_webpack_require\n';

/** Each part of Rspack's text, in its order, and what takes its place. */
const PARTS: readonly (readonly [RegExp, string])[] = [
  // Only a lazy chunk could import this.
  [/var __webpack_require__temp = .*\nexport .*\n/, ''],
  [/\/\/ webpack\/runtime\/on_chunk_loaded\n.*?\n\}\)\(\);\n/s, ''],
  [
    /var moduleInstalledChunks = .*?\/\/ no chunk on demand loading\n.*?\/\/ no HMR\n/s,
    '__webpack_require__.C = (chunk) => Object.assign(__webpack_modules__, chunk.__webpack_modules__);\n',
  ],
  [
    /__webpack_require__\.O\(undefined, \[.*\], \(\) => (.*)\);\n.*\.O\(__webpack_exports__\);/,
    '$1;',
  ],
];

/** The script of an entry without the queue. Undefined unless it has every part. */
function withoutQueue(
  { sources }: Rspack.Compiler['rspack'],
  script: Rspack.sources.Source,
): Rspack.sources.Source | undefined {
  const code = script.source().toString();
  // The runtime follows the modules, whose text may have the same words.
  const start = code.lastIndexOf(FIRST_HEADING);
  if (start < 0) return undefined;
  const runtime = code.slice(start);
  const edited = new sources.ReplaceSource(script);
  for (const [pattern, replacement] of PARTS) {
    const found = pattern.exec(runtime);
    if (!found) return undefined;
    const from = start + found.index;
    edited.replace(from, from + found[0].length - 1, found[0].replace(pattern, replacement));
  }
  return edited;
}

function dropQueues(compilation: Rspack.Compilation): void {
  for (const entry of compilation.entrypoints.values()) {
    const [file] = [...entry.getEntrypointChunk().files].filter((name) => name.endsWith('.js'));
    // An entry of one chunk has no queue.
    if (!file || entry.chunks.length === 1) continue;
    const script = compilation.getAsset(file)?.source;
    const edited = script && withoutQueue(compilation.compiler.rspack, script);
    if (edited) compilation.updateAsset(file, edited);
  }
}

export const pluginChunkQueue = ({ mode }: Site): RsbuildPlugin | false =>
  mode === 'production' &&
  rspackPlugin('chunk-queue', ({ hooks, rspack }) => {
    const stage = rspack.Compilation.PROCESS_ASSETS_STAGE_OPTIMIZE;
    hooks.thisCompilation.tap('calmjs', (compilation) =>
      compilation.hooks.processAssets.tap({ name: 'calmjs', stage }, () => dropQueues(compilation)),
    );
  });
