// The linters on all code, and the type checkers on the source.
import path from 'node:path';
import { ensureTools, installAndBuild, programIn, ROOT, run } from './setup.mjs';

installAndBuild();
const tools = ensureTools();
const biome = path.join(ROOT, 'node_modules/@biomejs/biome/bin/biome');
run(process.execPath, [biome, 'check', '--error-on-warnings', '.']);
run(process.execPath, ['scripts/turbo.mjs', 'typecheck']);
run(programIn(tools, 'ruff'), ['check', '.']);
run(programIn(tools, 'ruff'), ['format', '--check', '.']);
run(programIn(tools, 'mypy'), ['--cache-dir', '.cache/mypy']);
