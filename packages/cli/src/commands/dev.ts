import { errorMessage } from '@calmjs/core/internal/base';
import { type Command, UsageError, value } from '../arguments/command.js';
import { secondsSince } from '../output/format.js';
import { SITE_FLAGS, siteContext, siteOptions } from '../steps/open-site.js';

export const devCommand: Command = {
  name: 'dev',
  description: 'Serve the site to its pages, and update them as you edit',
  operands: '[PACKAGE...]',
  flags: { port: value('The port on 127.0.0.1 (default: 5273, or any free one)'), ...SITE_FLAGS },
  examples: [['calmjs dev', "Run it beside your Python server, and open that server's address"]],
  async run(args, terminal) {
    const port = args.number('port');
    if (port !== undefined && (!Number.isInteger(port) || port > 65535)) {
      throw new UsageError(`--port takes a whole number up to 65535, not ${port}`);
    }
    const stop = new AbortController();
    let isStarting = true;
    let failure: string | undefined;
    const { develop } = await import('@calmjs/toolchain-site/dev');
    await develop({
      ...siteOptions(args, terminal),
      port,
      signal: stop.signal,
      open: () => siteContext(args, terminal),
      report({ origin, entries, warnings, error }) {
        if (isStarting) {
          // From now on there is a cache to save. A second Ctrl-C does not wait for that.
          for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stop.abort());
          terminal.done(
            'serving',
            `${entries.join(', ')} at ${origin} after ${secondsSince(0)}; open your Python server's address, and press Ctrl-C to stop`,
          );
        }
        for (const warning of warnings) terminal.warn(warning);
        // One save may bring several compilations.
        const said = failure;
        failure = error ? errorMessage(error) : undefined;
        if (error && failure !== said) terminal.error(error);
        else if (said && !error) terminal.done('mended:', 'the site compiles again');
        isStarting = false;
      },
    });
    // A compilation that was under way may still start a child process.
    return process.exit(0);
  },
};
