import { isProject } from '@calmjs/core/internal/graph';
import type { Command } from '../arguments/command.js';
import { contextFor, graphFor } from '../steps/open.js';
import { SITE_FLAGS, siteOptions } from '../steps/open-site.js';

const { 'out-dir': _, ...PROJECT_FLAGS } = SITE_FLAGS;

export const messagesCommand: Command = {
  name: 'messages',
  description: 'Print the texts in scripts as JSON, for makemessages and pybabel',
  operands: '[FILE...]',
  flags: PROJECT_FLAGS,
  examples: [['calmjs messages frontend/islands/Cart.tsx', 'See which texts a file has']],
  async run(args, terminal) {
    const { componentExtensions, findTextCalls } = await import('@calmjs/toolchain-site/messages');
    const open = async () =>
      contextFor(await graphFor(args, terminal, { packages: [] }), args, terminal);
    if (args.positionals.length > 0) {
      const files = await findTextCalls(args.positionals, open, siteOptions(args, terminal));
      terminal.json({ files });
    } else {
      const hasProject = isProject(args.text('working-dir') ?? '.');
      terminal.json({ extensions: hasProject ? componentExtensions(await open()) : [] });
    }
    return true;
  },
};
