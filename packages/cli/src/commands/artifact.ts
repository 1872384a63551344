import type { Command } from '../arguments/command.js';
import { artifactBuildCommand } from './artifact-build.js';
import { artifactInstallCommand } from './artifact-install.js';
import { artifactKarmaCommand } from './artifact-karma.js';
import { artifactLicensesCommand } from './artifact-licenses.js';
import { artifactListCommand } from './artifact-list.js';
import { artifactVerifyCommand } from './artifact-verify.js';

export const artifactCommand: Command = {
  name: 'artifact',
  description: 'Build, verify, list or test the artifacts that packages declare',
  examples: [['calmjs artifact build example.app', 'Build those that are stale']],
  subcommands: [
    artifactBuildCommand,
    artifactVerifyCommand,
    artifactListCommand,
    artifactLicensesCommand,
    artifactInstallCommand,
    artifactKarmaCommand,
  ],
};
