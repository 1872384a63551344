#!/usr/bin/env node
const { start } = require('./start.js');

start(['crimp', ...process.argv.slice(2)]);
