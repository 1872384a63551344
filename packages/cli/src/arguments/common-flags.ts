import { type Flags, toggle, value } from './command.js';

export const GLOBAL_FLAGS: Flags = {
  help: toggle('Show this help', 'h'),
  version: toggle('Show the version', 'V'),
  verbose: { type: 'count', alias: 'v', describe: 'Say more' },
  quiet: { type: 'count', alias: 'q', describe: 'Say nothing but errors' },
  debug: { type: 'count', alias: 'd', describe: 'Show stack traces' },
  python: value('The interpreter or environment to read'),
  plugin: value('Load a plugin module; may be repeated'),
};

export const GRAPH_FLAGS: Flags = {
  'ignore-missing': toggle('Only warn of requirements that are not installed'),
  strict: toggle('Make a version conflict an error'),
};

/** A wheel's build passes its `python_only` packages with this flag. */
export const IGNORE_FLAG: Flags = {
  ignore: value('Python packages that need not be installed (comma-separated)'),
};

export const WORKING_DIR_FLAG: Flags = {
  'working-dir': value('The folder that holds node_modules (default: this one)'),
};

export const WATCH_FLAG: Flags = { watch: toggle('Build again whenever a source changes') };

export const JSON_FLAG: Flags = { json: toggle('Print JSON') };
