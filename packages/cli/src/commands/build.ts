import { type Command, toggle } from '../arguments/command.js';
import { formatSize, secondsSince, shortPath, table } from '../output/format.js';
import { SITE_FLAGS, siteContext, siteOptions } from '../steps/open-site.js';

export const buildCommand: Command = {
  name: 'build',
  description: 'Build the site: every entry of the project and of its packages',
  operands: '[PACKAGE...]',
  flags: {
    'source-map': toggle('Also write source maps'),
    force: toggle('Ignore every cache', 'f'),
    ...SITE_FLAGS,
  },
  examples: [
    ['calmjs build', 'Write build/calmjs for the project in this folder'],
    ['calmjs build --locked', 'The same in CI, where the lock file must not change'],
  ],
  async run(args, terminal) {
    const options = {
      ...siteOptions(args, terminal),
      sourceMap: args.flag('source-map'),
      force: args.flag('force'),
    };
    const [context, { buildSite }] = await Promise.all([
      siteContext(args, terminal),
      import('@calmjs/toolchain-site/build'),
    ]);
    const { outDir, hasWritten, sizes } = await terminal.during(
      `building ${context.graph.name}`,
      () => buildSite(context, options),
    );
    const rows = sizes.map(({ name, plain, gzipped }) => [
      `  ${name}`,
      formatSize(plain),
      `${formatSize(gzipped)} gzipped`,
    ]);
    const summary = `${shortPath(outDir)}${hasWritten ? ` in ${secondsSince(0)}` : ''}; first load of each entry:`;
    terminal.done(hasWritten ? 'built' : 'up to date:', [summary, ...table(rows)].join('\n'));
    return true;
  },
};
