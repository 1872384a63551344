import type { Graph } from '../graph/graph.js';
import { npmPackages } from '../manifest/flatten.js';
import { unalias } from '../manifest/ranges.js';
import { readNpmConfig } from '../npm/config.js';
import { queryRegistries, type RegistryAnswer } from '../npm/registry-client.js';
import { isRegistrySpec, judge } from '../npm/registry-verdict.js';
import type { Finding } from './finding.js';

interface Want {
  readonly name: string;
  readonly wanted: string;
  readonly owner: string;
}

function findingsFor({ name, wanted, owner }: Want, answer: RegistryAnswer | undefined): Finding[] {
  const finding = (level: Finding['level'], message: string, fix: string): Finding => ({
    level,
    check: 'registry',
    // Part of it is the registry's text, which must not steer the terminal.
    message: message.replace(/\p{Cc}/gu, ' '),
    fix,
  });
  const subject = `${owner} asks for ${name} ${wanted}`;
  const inPackageJson = `in the package_json of ${owner}`;
  if (answer?.kind !== 'found') {
    return [
      answer?.kind === 'absent'
        ? finding(
            'fault',
            `${subject}, which ${answer.host} does not have`,
            `Correct the name ${inPackageJson}, or the registry in .npmrc.`,
          )
        : finding(
            'fault',
            `cannot ask ${answer?.host} about ${name}: ${answer?.reason}`,
            "Check the network, and npm's registry, token and proxy settings.",
          ),
    ];
  }
  const { picked, deprecation, latest, isBehind } = judge(wanted, answer);
  if (!picked) {
    return [
      finding(
        'fault',
        `${subject}, which no published version meets (latest: ${latest ?? 'none'})`,
        `Change the range ${inPackageJson}.`,
      ),
    ];
  }
  return [
    ...(deprecation
      ? [
          finding(
            'warning',
            `${name} ${picked} is deprecated: ${deprecation}`,
            `Move to a maintained version ${inPackageJson}.`,
          ),
        ]
      : []),
    ...(isBehind
      ? [
          finding(
            'note',
            `${subject}, and the newer ${latest} is out`,
            `To take it, ask for ^${latest} ${inPackageJson}.`,
          ),
        ]
      : []),
  ];
}

export async function checkRegistry(graph: Graph, workingDir: string): Promise<Finding[]> {
  const wants = npmPackages(graph)
    .map(({ name, value, node }) => ({
      ...unalias(name, String(value)),
      owner: node.distribution.name,
    }))
    .filter(({ wanted }) => isRegistrySpec(wanted));
  if (wants.length === 0) return [];
  const answers = await queryRegistries(
    await readNpmConfig(workingDir),
    wants.map(({ name }) => name),
  );
  return wants.flatMap((want) => findingsFor(want, answers.get(want.name)));
}
