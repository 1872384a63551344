// The linters on all code, and the type checkers on the source.
import path from 'node:path';
import { programIn, ROOT, runAside, setUp } from './setup.mjs';

const tools = await setUp();
const biome = path.join(ROOT, 'node_modules/@biomejs/biome/bin/biome');
await Promise.all([
  runAside(process.execPath, [biome, 'check', '--error-on-warnings', '.']),
  runAside(process.execPath, ['scripts/turbo.mjs', 'typecheck']),
  runAside(programIn(tools, 'ruff'), ['check', '.']),
  runAside(programIn(tools, 'ruff'), ['format', '--check', '.']),
  runAside(programIn(tools, 'mypy'), ['--cache-dir', '.cache/mypy']),
]);
