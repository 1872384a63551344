import {
  CalmjsError,
  type FlattenOptions,
  flattenManifest,
  type Graph,
  type JsonObject,
} from '@calmjs/core';
import { isUserError, withContext } from '@calmjs/core/internal/base';
import {
  isFile,
  parseJsonObject,
  readText,
  readTextSilently,
  replaceFiles,
} from '@calmjs/core/internal/files';
import {
  formatManifest,
  manifestDeclarations,
  mergeManifest,
  withManagedRecord,
} from '@calmjs/core/internal/manifest';
import type { Arguments } from '../arguments/command.js';
import { shortPath } from '../output/format.js';
import type { Terminal } from '../output/terminal.js';

export function readExisting(file: string, mustParse: boolean): JsonObject | undefined {
  if (!isFile(file)) return undefined;
  try {
    return parseJsonObject(readText(file), file);
  } catch (error) {
    if (!mustParse && isUserError(error)) return undefined;
    throw withContext('cannot merge', error, 'Mend the file, or replace it with -w instead of -m.');
  }
}

async function confirm(
  file: string,
  before: string,
  after: string,
  terminal: Terminal,
): Promise<boolean> {
  const [{ createPatch }, { createInterface }] = await Promise.all([
    import('diff'),
    import('node:readline'),
  ]);
  terminal.say(
    createPatch(shortPath(file), before, after, 'present', 'generated')
      .replace(/^.*?(?=^--- )/ms, '')
      .trimEnd(),
  );
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await new Promise<string>((resolve) => {
    prompt
      .once('close', () => resolve(''))
      .question(`Overwrite ${shortPath(file)}? [y/N] `, resolve);
  });
  prompt.close();
  if (!process.stdin.isTTY) terminal.say('');
  return /^y(es)?$/i.test(answer.trim());
}

/** Writes package.json or bower.json, and replaces a different one only when told to. */
export async function writeManifest(
  file: string,
  graph: Graph,
  options: FlattenOptions,
  args: Arguments,
  terminal: Terminal,
): Promise<void> {
  const [merge, overwrite, interactive] = [
    args.flag('merge'),
    args.flag('overwrite'),
    args.flag('interactive'),
  ];
  const existing = readExisting(file, merge);
  // The user's answers about install scripts are no reason to refuse the file, and are not lost.
  const approvals: JsonObject = existing?.allowScripts
    ? { allowScripts: existing.allowScripts }
    : {};
  const generated =
    merge && existing ? mergeManifest(existing, graph, options) : flattenManifest(graph, options);
  const manifest = { ...generated, ...approvals };
  const text = formatManifest(
    graph.projectRoot && options.file === 'package.json'
      ? withManagedRecord(manifest, manifestDeclarations(graph, options), file)
      : manifest,
  );
  if (existing && formatManifest(existing) === text) {
    return terminal.info(`${shortPath(file)} is up to date`);
  }
  if (isFile(file) && !overwrite) {
    const before = (): string => (existing ? formatManifest(existing) : readTextSilently(file));
    if (!(interactive ? await confirm(file, before(), text, terminal) : merge)) {
      throw new CalmjsError(`${file} differs from the generated one, and was left as it is`, {
        hint: interactive
          ? undefined
          : 'Pass -m to merge, -w to overwrite, or -i to see the difference.',
      });
    }
  }
  replaceFiles([[file, text]]);
  terminal.done('wrote', shortPath(file));
}
