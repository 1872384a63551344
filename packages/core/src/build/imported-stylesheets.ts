import { CalmjsError } from '../base/errors.js';
import type { BuildContext } from '../plugin/context.js';
import type { Output } from '../plugin/types.js';
import type { Source } from '../registry/types.js';
import type { Inventory } from '../resolve/types.js';
import { takeInventory } from './inventory.js';
import type { BuildSession } from './pipeline.js';

const TOOLCHAIN = 'scss';
const ENTRY = 'imported by a script';

/** Compiles the stylesheets that one build's scripts import, and keeps what that read. */
export function createStylesheetCompiler(
  context: BuildContext,
  target: string,
  { pythonFiles }: Inventory,
  session: () => BuildSession,
) {
  const outputs: Output[] = [];
  let styles: Promise<Inventory> | undefined;
  // Advice on the scss toolchain is about a package's own stylesheet artifact.
  const unadvised = {
    ...context,
    adviceRequests: [],
    extensions: { ...context.extensions, advice: [] },
  };

  async function compile(file: string, importer: string | undefined): Promise<string> {
    if (!context.extensions.toolchains.some(({ toolchain }) => toolchain.name === TOOLCHAIN)) {
      throw new CalmjsError(
        `${file} is a stylesheet, and this build has no ${TOOLCHAIN} toolchain`,
        {
          hint: `Add ${TOOLCHAIN} to the plugins.`,
        },
      );
    }
    styles ??= takeInventory(context, 'style');
    const inventory = await styles;
    const owner = importer ?? context.graph.name;
    const entry: Source = { name: ENTRY, file, owner, registry: '', kind: 'style', role: 'export' };
    let css = '';
    await session().run(unadvised, {
      toolchain: TOOLCHAIN,
      options: { entryPointName: ENTRY, style: 'compressed', urls: 'inline' },
      target,
      collect: () => ({
        ...inventory,
        pythonFiles,
        packages: [owner],
        sources: [entry, ...inventory.sources],
      }),
      publish(output) {
        outputs.push(output);
        css = output.code.replace(/^\ufeff/, '').trimEnd();
      },
    });
    return css;
  }

  const all = (key: 'bundled' | 'consulted' | 'probed' | 'listed'): string[] =>
    outputs.flatMap((output) => output[key] ?? []);
  return { compile, all };
}
