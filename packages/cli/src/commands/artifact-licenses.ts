import {
  type BundledPackage,
  createAssessor,
  licenseNotices,
  packagesIn,
} from '@calmjs/core/internal/artifact';
import type { Command } from '../arguments/command.js';
import { GRAPH_FLAGS, JSON_FLAG, WORKING_DIR_FLAG } from '../arguments/common-flags.js';
import { eachPackage } from '../steps/each-artifact.js';
import { environmentFor } from '../steps/open.js';

export const artifactLicensesCommand: Command = {
  name: 'licenses',
  description: 'Print the licences of the npm packages that the built artifacts bundle',
  operands: 'PACKAGE...',
  flags: { ...JSON_FLAG, ...WORKING_DIR_FLAG, ...GRAPH_FLAGS },
  examples: [['calmjs artifact licenses example.app > LICENSES.txt', 'With their full texts']],
  async run(args, terminal) {
    args.packages();
    const found = new Map<string, BundledPackage>();
    const source = { environment: await environmentFor(args) };
    const succeeded = await eachPackage(args, terminal, source, async ({ context, artifacts }) => {
      const assess = createAssessor(context);
      for (const artifact of artifacts) {
        for (const item of packagesIn(artifact, await assess(artifact))) {
          found.set(`${item.name} ${item.version}`, item);
        }
      }
      return true;
    });
    if (!succeeded) return false;
    const packages = [...found.keys()].sort().flatMap((key) => found.get(key) ?? []);
    if (args.flag('json')) {
      terminal.json(
        packages.map((item) => {
          const { name, version, license = null } = item;
          return { name, version, license, notice: licenseNotices([item]) };
        }),
      );
    } else terminal.data(licenseNotices(packages));
    return true;
  },
};
