import {
  type BundledDistribution,
  type BundledPackage,
  createAssessor,
  distributionNotices,
  distributionsIn,
  licenseNotices,
  packagesIn,
} from '@calmjs/core/internal/artifact';
import type { Command } from '../arguments/command.js';
import {
  GRAPH_FLAGS,
  IGNORE_FLAG,
  JSON_FLAG,
  WORKING_DIR_FLAG,
} from '../arguments/common-flags.js';
import { eachPackage } from '../steps/each-artifact.js';
import { environmentFor } from '../steps/open.js';

export const artifactLicensesCommand: Command = {
  name: 'licenses',
  description: 'Print the licences of the packages that the built artifacts bundle',
  operands: 'PACKAGE...',
  flags: { ...JSON_FLAG, ...WORKING_DIR_FLAG, ...GRAPH_FLAGS, ...IGNORE_FLAG },
  examples: [['calmjs artifact licenses example.app > LICENSES.txt', 'With their full texts']],
  async run(args, terminal) {
    args.packages();
    const found = new Map<string, BundledPackage>();
    const fromPython = new Map<string, BundledDistribution>();
    const source = { environment: await environmentFor(args) };
    const succeeded = await eachPackage(args, terminal, source, async ({ context, artifacts }) => {
      const assess = createAssessor(context);
      for (const artifact of artifacts) {
        const assessment = await assess(artifact);
        for (const item of distributionsIn(artifact, assessment)) fromPython.set(item.name, item);
        for (const item of packagesIn(artifact, assessment)) {
          found.set(`${item.name} ${item.version}`, item);
        }
      }
      return true;
    });
    if (!succeeded) return false;
    const packages = [...found.keys()].sort().flatMap((key) => found.get(key) ?? []);
    const distributions = [...fromPython.values()];
    const row = (
      { name, version, license }: BundledPackage | BundledDistribution,
      notice: string,
    ) => ({ name, version, license: license ?? null, notice });
    if (args.flag('json')) {
      terminal.json([
        ...packages.map((item) => row(item, licenseNotices([item]))),
        ...distributions.map((item) => row(item, distributionNotices([item]))),
      ]);
    } else terminal.data(licenseNotices(packages) + distributionNotices(distributions));
    return true;
  },
};
