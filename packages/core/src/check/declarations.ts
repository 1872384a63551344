import { winners } from '../manifest/declarations.js';
import type { BuildContext } from '../plugin/context.js';
import { chooseRegistries } from '../registry/choose-registries.js';
import { collectSources, describeEmptyExport } from '../registry/collect-sources.js';
import { locateVendored, vendoredDeclarations } from '../registry/vendored.js';
import { type Finding, guarded } from './finding.js';

const FAMILIES = ['script', 'style'] as const;

export async function checkExtras({ graph, workingDir }: BuildContext): Promise<Finding[]> {
  const declarations = FAMILIES.flatMap((family) => winners(vendoredDeclarations(graph, family)));
  const results = declarations.map((declaration) =>
    guarded('extras', () => {
      locateVendored(declaration, workingDir, false);
      return [];
    }),
  );
  return (await Promise.all(results)).flat();
}

export async function checkEntryPoints(context: BuildContext): Promise<Finding[]> {
  const findings: Finding[] = [];
  const check = 'entry-points';
  const warn = (message: string): void =>
    void findings.push({
      level: 'warning',
      check,
      message,
      fix: 'Correct the declaration, and install the package again.',
    });
  const noting = { ...context, log: { ...context.log, warn } };
  for (const family of FAMILIES) {
    const { exports } = await collectSources(noting, await chooseRegistries(noting, family, {}));
    for (const item of exports.filter(({ count }) => count === 0)) {
      const { distribution, folders } = item;
      const isAbsent = folders.length === 0;
      findings.push({
        level: 'fault',
        check,
        message: describeEmptyExport(item),
        fix: isAbsent
          ? `Correct the entry point, or add the package to ${distribution.name}.`
          : `Add its files to the package data of ${distribution.name}, or remove the entry point.`,
      });
    }
  }
  return findings;
}
