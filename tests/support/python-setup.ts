import { execa } from 'execa';
import { ensureTools, programIn } from '../../scripts/setup.mjs';

export default async function setup({ provide }) {
  const describe = 'import sys; print("python%d.%d" % sys.version_info[:2])';
  provide(
    'pythonFolder',
    (await execa(programIn(ensureTools(), 'python'), ['-c', describe])).stdout,
  );
}
