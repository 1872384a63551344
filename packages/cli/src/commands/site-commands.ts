import { buildCommand } from './build.js';
import { devCommand } from './dev.js';
import { initCommand } from './init.js';
import { inspectCommand } from './inspect.js';

export const SITE_COMMANDS = [initCommand, devCommand, buildCommand, inspectCommand];
