import { errorMessage } from '@calmjs/core/internal/base';
import { type Command, UsageError, value } from '../arguments/command.js';
import { secondsSince, shortPath } from '../output/format.js';
import { SITE_FLAGS, siteContext, siteOptions } from '../steps/open-site.js';

function readOrigin(text: string | undefined): string | undefined {
  if (text === undefined) return undefined;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`) return url.origin;
  throw new UsageError(
    `--origin takes an address with no path, such as http://shop.test:5273, not ${text}`,
  );
}

const NAMES_SHOWN = 10;

export const devCommand: Command = {
  name: 'dev',
  description: 'Serve the site to its pages, and update them as you edit',
  operands: '[PACKAGE...]',
  flags: {
    port: value('The port (default: 5273, or any free one)'),
    host: value('The address to listen on, such as 0.0.0.0 in a container (default: 127.0.0.1)'),
    origin: value('The address by which browsers reach it, such as http://shop.test:5273'),
    ...SITE_FLAGS,
  },
  examples: [
    ['calmjs dev', "Run it beside your Python server, and open that server's address"],
    ['calmjs dev --host 0.0.0.0 --origin http://localhost:5273', 'In a container'],
  ],
  async run(args, terminal) {
    const port = args.number('port');
    if (port !== undefined && (!Number.isInteger(port) || port > 65535)) {
      throw new UsageError(`--port takes a whole number up to 65535, not ${port}`);
    }
    const origin = readOrigin(args.text('origin'));
    const stop = new AbortController();
    let [isStarting, hadWarnings] = [true, false];
    let failure: string | undefined;
    const { develop } = await import('@calmjs/toolchain-site/dev');
    terminal.begin('starting');
    await develop({
      ...siteOptions(args, terminal),
      ...{ port, origin, host: args.text('host') },
      signal: stop.signal,
      open: () => siteContext(args, terminal),
      onTsconfig: (file) =>
        terminal.done('wrote', `${shortPath(file)}, which gives your editor the site's types`),
      report({ origin: address, entries, warnings, error }) {
        terminal.end();
        if (isStarting) {
          // From now on there is a cache to save. A second Ctrl-C does not wait for that.
          for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stop.abort());
          terminal.done(
            'serving',
            `${entries.length > NAMES_SHOWN ? `${entries.length} entries` : entries.join(', ')} at ${address} after ${secondsSince(0)}; open your Python server's address, and press Ctrl-C to stop`,
          );
        }
        // A mended warning that comes back is news.
        if (warnings.length === 0 && hadWarnings) terminal.beginRound(true);
        hadWarnings = warnings.length > 0;
        for (const warning of warnings) terminal.warn(warning);
        // One save may bring several compilations.
        const said = failure;
        failure = error ? errorMessage(error) : undefined;
        if (error && failure !== said) terminal.error(error);
        else if (said && !error) terminal.done('mended:', 'the site compiles again');
        isStarting = false;
      },
    }).finally(() => terminal.end());
    // A compilation that was under way may still start a child process.
    return process.exit(0);
  },
};
