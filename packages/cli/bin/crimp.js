#!/usr/bin/env node
import { start } from './start.js';

start(['crimp', ...process.argv.slice(2)]);
