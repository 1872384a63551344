import { type Command, toggle } from '../arguments/command.js';
import { JSON_FLAG } from '../arguments/common-flags.js';
import { SITE_FLAGS, siteContext, siteOptions } from '../steps/open-site.js';

export const inspectCommand: Command = {
  name: 'inspect',
  description: 'Print the resolved site and its Rsbuild configuration',
  operands: '[PACKAGE...]',
  flags: {
    dev: toggle('Use the development mode'),
    rspack: toggle('Also print the Rspack configuration that Rsbuild makes of it'),
    ...JSON_FLAG,
    ...SITE_FLAGS,
  },
  examples: [['calmjs inspect', 'See which entries, folders and settings a build would use']],
  async run(args, terminal) {
    const { inspectSite } = await import('@calmjs/toolchain-site/inspect');
    const mode = args.flag('dev') ? 'development' : 'production';
    const context = await siteContext(args, terminal);
    const { site, rsbuild, rspack } = await inspectSite(context, mode, siteOptions(args, terminal));
    if (args.flag('json')) terminal.json({ site, rsbuild, ...(args.flag('rspack') && { rspack }) });
    else {
      terminal.lines([
        ...['// The site', JSON.stringify(site, null, 2)],
        ...['', '// Its Rsbuild configuration', rsbuild],
        ...(args.flag('rspack') ? ['', '// Its Rspack configuration', rspack] : []),
      ]);
    }
    return true;
  },
};
