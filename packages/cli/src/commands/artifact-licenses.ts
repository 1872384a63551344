import {
  type BundledDistribution,
  type BundledPackage,
  createAssessor,
  distributionNotices,
  distributionsIn,
  formatFileNotices,
  licenseNotices,
  noticesIn,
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

interface Credited {
  readonly name: string;
  readonly version?: string;
  readonly license?: string | undefined;
}

function row(
  kind: 'npm' | 'python' | 'file',
  { name, version, license }: Credited,
  notice: string,
) {
  return { kind, name, version: version ?? null, license: license ?? null, notice };
}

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
    const vendored = new Map<string, string>();
    const source = { environment: await environmentFor(args) };
    const succeeded = await eachPackage(args, terminal, source, async ({ context, artifacts }) => {
      const assess = createAssessor(context);
      for (const artifact of artifacts) {
        const assessment = await assess(artifact);
        for (const item of distributionsIn(artifact, assessment)) fromPython.set(item.name, item);
        for (const [file, text] of noticesIn(artifact)) vendored.set(file, text);
        for (const item of packagesIn(artifact, assessment)) {
          found.set(`${item.name} ${item.version}`, item);
        }
      }
      return true;
    });
    if (!succeeded) return false;
    const packages = [...found.keys()].sort().flatMap((key) => found.get(key) ?? []);
    const distributions = [...fromPython.values()];
    const files = [...vendored].map(([name, text]) => ({ name, text }));
    if (!args.flag('json')) {
      terminal.data(
        licenseNotices(packages) + distributionNotices(distributions) + formatFileNotices(files),
      );
      return true;
    }
    terminal.json([
      ...packages.map((item) => row('npm', item, licenseNotices([item]))),
      ...distributions.map((item) => row('python', item, distributionNotices([item]))),
      ...files.map(({ name, text }) => row('file', { name }, `${name}\n\n${text}\n`)),
    ]);
    return true;
  },
};
