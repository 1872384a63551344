import type { Output, OutputFile } from '@calmjs/core';
import type { FileNotice } from '@calmjs/core/internal/artifact';
import { mapPointer } from '@calmjs/core/internal/build';
import type { Rspack } from '@rsbuild/core';
import { MAIN_CHUNK } from '../plugins/bundle/layout.js';
import type { Bundle } from '../plugins/bundle/options.js';
import { withoutMapComment } from '../plugins/files/source-paths.js';
import { inlinedTable } from '../plugins/rspack/bundle-runtime.js';
import { scriptOf, withoutFragment } from './manifest.js';
import type { Wrapper } from './plain-script.js';

/** A script or stylesheet, without the comment that names its source map. */
interface Code {
  readonly text: string;
  /** JSON. */
  readonly map: string | undefined;
}

/** What Rspack has emitted for a bundle. */
export interface BundleParts {
  readonly script: Code;
  readonly stylesheet: Code;
  /** Assets, lazy chunks and workers, under their final names. */
  readonly others: readonly OutputFile[];
}

export function partsOf(bundle: Bundle, compilation: Rspack.Compilation): BundleParts {
  const left = new Map(
    compilation.getAssets().map(({ name, source }) => [withoutFragment(name), source.buffer()]),
  );
  function take(name = ''): Code {
    const text = withoutMapComment(left.get(name)?.toString() ?? '');
    const map = left.get(`${name}.map`)?.toString();
    left.delete(name);
    left.delete(`${name}.map`);
    return { text, map };
  }

  const main = compilation.entrypoints.get(MAIN_CHUNK)?.getEntrypointChunk();
  let script = take(main && scriptOf(main));
  const stylesheet = take([...(main?.files ?? [])].find((name) => name.endsWith('.css')));
  if (!bundle.hasAssetFiles) {
    const workers = [...compilation.chunks].filter((chunk) => chunk !== main && scriptOf(chunk));
    const inlined = workers.map((chunk) => [chunk.id, take(scriptOf(chunk)).text]);
    for (const [name, bytes] of left) {
      if (!name.endsWith('.wasm')) continue;
      inlined.push([name, bytes.toString('base64')]);
      left.delete(name);
    }
    if (inlined.length > 0) {
      const table = inlinedTable(Object.fromEntries(inlined.sort()));
      script = { ...script, text: `${script.text}\n${table}` };
    }
  }
  return { script, stylesheet, others: [...left].map(([name, content]) => ({ name, content })) };
}

/** The file with its notices, which minifying has removed, and then its source map. */
function filesFor(name: string, code: Code, notices: readonly FileNotice[]): OutputFile[] {
  const family = name.endsWith('.css') ? 'style' : 'script';
  const own = notices.filter(({ isStylesheet }) => isStylesheet === (family === 'style'));
  const text = code.text.trim() && [code.text, ...new Set(own.map((it) => it.text))].join('\n');
  if (!code.map || !text) return [{ name, content: text }];
  return [
    { name, content: `${text}\n${mapPointer(name, family)}\n` },
    { name: `${name}.map`, content: JSON.stringify({ ...JSON.parse(code.map), file: name }) },
  ];
}

function wrapped({ text, map }: Code, { head, tail }: Wrapper): Code {
  const parsed = map && JSON.parse(map);
  const moved = parsed && JSON.stringify({ ...parsed, mappings: `;${parsed.mappings}` });
  return { text: head + text + tail, map: moved };
}

/** The artifact and its companions. */
export function bundleFiles(
  { name, stem, format }: Bundle,
  { script, stylesheet, others }: BundleParts,
  wrapper: Wrapper | undefined,
  notices: readonly FileNotice[],
): Pick<Output, 'code' | 'files'> {
  // A script has a stylesheet even when that is empty, so that Python can always name it.
  const [artifact, ...companions] =
    format === 'css'
      ? filesFor(name, stylesheet, notices)
      : [
          ...filesFor(name, wrapper ? wrapped(script, wrapper) : script, notices),
          ...filesFor(`${stem}.css`, stylesheet, notices),
        ];
  // Pages name the artifact, so it is always there. Some tools drop or refuse a file of no bytes.
  const code = String(artifact?.content || '/* Its sources have nothing to put here. */\n');
  return { code, files: [...companions, ...others] };
}
