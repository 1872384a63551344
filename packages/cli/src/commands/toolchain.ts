import path from 'node:path';
import type { Environment, Toolchain } from '@calmjs/core';
import {
  environmentOf,
  exportJob,
  type Job,
  openWorkbench,
  type Project,
  type Workbench,
} from '@calmjs/core/internal';
import type { Command } from '../command.js';
import { WATCH_FLAG } from '../common-flags.js';
import { describeResult, shortPath } from '../format.js';
import { followInputs, followProject } from '../interests.js';
import { graphFor, projectFor } from '../open.js';
import type { Terminal } from '../terminal.js';
import { buildRequest, toolchainFlags } from '../toolchain-flags.js';

/** Runs a job, and ends with its one-line summary. */
export async function buildAndReport(
  workbench: Workbench,
  project: Project,
  job: Job,
  terminal: Terminal,
  start: number,
) {
  const result = await terminal.during(`building ${shortPath(job.target)}`, () =>
    workbench.run(project, job),
  );
  terminal.done('built', describeResult(result, start));
  return result;
}

/** `pluginFile` is where a toolchain that is not built in comes from. */
export function toolchainCommand(toolchain: Toolchain, pluginFile?: string): Command {
  const { name, description, extension } = toolchain;
  return {
    name,
    description,
    operands: 'PACKAGE...',
    flags: { ...toolchainFlags(toolchain), ...WATCH_FLAG },
    examples: [
      [`calmjs ${name} example.app`, `Write example.app${extension}`],
      [`calmjs ${name} -w --watch --source-map example.app`, 'Keep it current while you edit'],
    ],
    async run(args, terminal) {
      const request = buildRequest(toolchain, args);
      const open = async (environment?: Environment): Promise<Project> =>
        projectFor(
          await graphFor(args, terminal, { environment }),
          args,
          terminal,
          pluginFile ? [pluginFile] : [],
        );
      let project = await open();
      const job = exportJob(project, request);
      const workbench = openWorkbench({ buildDir: request.buildDir, watching: args.flag('watch') });
      if (!args.flag('watch')) {
        await buildAndReport(workbench, project, job, terminal, 0).finally(workbench.close);
        return true;
      }

      const { watch } = await import('../watch.js');
      let isFirst = true;
      return watch(terminal, async (interests) => {
        const start = isFirst ? 0 : performance.now();
        const { environment } = project.graph;
        if (!isFirst) {
          environment.close();
          project = await open(await environmentOf(environment.interpreter));
        }
        isFirst = false;
        followProject(interests, project);
        interests.outputs.add(job.target).add(`${job.target}.map`);
        if (request.buildDir) {
          interests.outputs.add(path.resolve(project.workingDir, request.buildDir));
        }
        try {
          const { inputs } = await buildAndReport(workbench, project, job, terminal, start);
          followInputs(interests, workbench.folders, inputs);
          return true;
        } finally {
          followInputs(interests, workbench.folders, []);
        }
      });
    },
  };
}
