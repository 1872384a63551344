import {
  artifactPath,
  declaredArtifacts,
  readRecord,
  recordedEntry,
} from '@calmjs/core/internal/artifact';
import { isFile } from '@calmjs/core/internal/files';
import { findNamed, parseArgument } from '@calmjs/core/internal/graph';
import { findLostDeclarations } from '@calmjs/core/internal/python';
import type { Command } from '../arguments/command.js';
import { JSON_FLAG } from '../arguments/common-flags.js';
import { environmentFor } from '../steps/open.js';

export const artifactListCommand: Command = {
  name: 'list',
  description: 'Print the paths of the built artifacts',
  operands: 'PACKAGE...',
  flags: JSON_FLAG,
  examples: [['calmjs artifact list --json example.app', 'With sizes and integrity hashes']],
  async run(args, terminal) {
    const names = args.packages().map((text) => parseArgument(text).name);
    const environment = await environmentFor(args);
    const distributions = await Promise.all(names.map((name) => findNamed(environment, name)));
    await findLostDeclarations(environment, distributions, terminal);
    const rows = distributions.flatMap((distribution) => {
      const record = readRecord(distribution);
      return declaredArtifacts(distribution).map((artifact) => {
        const { name, entry } = artifact;
        const path = artifactPath(artifact);
        const { size = null, sha256 = null, integrity = null } = recordedEntry(record, name) ?? {};
        return {
          package: distribution.name,
          name,
          path,
          builder: entry.value,
          built: isFile(path),
          size,
          sha256,
          integrity,
        };
      });
    });
    if (args.flag('json')) terminal.json(rows);
    else {
      terminal.lines(rows.filter(({ built }) => built).map(({ path }) => path));
      for (const row of rows.filter(({ built }) => !built)) {
        terminal.warn(`${row.name} is not built; run calmjs artifact build ${row.package}`);
      }
    }
    return true;
  },
};
