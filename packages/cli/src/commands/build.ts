import type { BuildContext } from '@calmjs/core/internal/plugin';
import type { Look } from '@calmjs/core/internal/watch';
import type { SiteOptions, SiteResult } from '@calmjs/toolchain-site/build';
import { type Command, toggle } from '../arguments/command.js';
import { WATCH_FLAG } from '../arguments/common-flags.js';
import { describeAnalysis } from '../output/analysis.js';
import { describeFirstLoads } from '../output/first-loads.js';
import { secondsSince, shortPath } from '../output/format.js';
import type { Terminal } from '../output/terminal.js';
import { SITE_FLAGS, siteContext, siteOptions } from '../steps/open-site.js';

function report(
  { outDir, hasWritten, sizes }: SiteResult,
  terminal: Terminal,
  start: number,
): void {
  const folder = `${shortPath(outDir)}${hasWritten ? ` in ${secondsSince(start)}` : ''}`;
  const lines = describeFirstLoads(sizes).join('\n');
  terminal.done(hasWritten ? 'built' : 'up to date:', `${folder}; ${lines}`);
}

async function analyze(context: BuildContext, options: SiteOptions, terminal: Terminal) {
  const { analyzeSite } = await import('@calmjs/toolchain-site/analyze');
  const analysis = await terminal.during('measuring the parts', () =>
    analyzeSite(context, options),
  );
  terminal.lines(describeAnalysis(analysis));
  terminal.done('wrote', `${shortPath(analysis.treemapFile)}; open it in a browser`);
}

export const buildCommand: Command = {
  name: 'build',
  description: 'Build the site: every entry of the project and of its packages',
  operands: '[PACKAGE...]',
  flags: {
    'source-map': toggle('Also write source maps'),
    'private-source-maps': toggle('Write source maps for an error tracker, and publish none'),
    analyze: toggle("List each entry's largest parts, and write a treemap of them"),
    force: toggle('Ignore every cache', 'f'),
    ...WATCH_FLAG,
    ...SITE_FLAGS,
  },
  examples: [
    ['calmjs build', 'Write build/calmjs for the project in this folder'],
    ['calmjs build --locked', 'The same in CI, where the lock file must not change'],
    ['calmjs build --analyze', 'See what makes a page large'],
  ],
  async run(args, terminal) {
    let options: SiteOptions = {
      ...siteOptions(args, terminal),
      sourceMap: args.flag('private-source-maps') ? 'private' : args.flag('source-map'),
    };
    let [isFirst, look] = [true, (() => ({})) as Look];

    async function build(): Promise<boolean> {
      const start = isFirst ? 0 : performance.now();
      const once = isFirst ? { force: args.flag('force') } : { upgrade: undefined };
      isFirst = false;
      const [context, { buildSite }] = await Promise.all([
        siteContext(args, terminal),
        import('@calmjs/toolchain-site/build'),
      ]);
      const result = await terminal.during(`building ${context.graph.name}`, () =>
        buildSite(context, { ...options, ...once }),
      );
      look = result.look;
      report(result, terminal, start);
      if (args.flag('analyze')) await analyze(context, options, terminal);
      return true;
    }
    if (!args.flag('watch')) return build();
    const { repeat } = await import('../steps/watch.js');
    const { LoadedCode } = await import('@calmjs/toolchain-site/build');
    options = { ...options, loadedCode: new LoadedCode() };
    return repeat(terminal, (since) => look(since), build);
  },
};
