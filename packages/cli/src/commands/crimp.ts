import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { realPath, replaceFiles, toPosix } from '@calmjs/core/internal/files';
import type { Input, Printed } from '@calmjs/parse';
import { type Arguments, type Command, toggle, UsageError, value } from '../arguments/command.js';
import { codecFor } from '../steps/codec.js';
import { readOperand } from '../steps/read-operand.js';

const WIDEST_INDENT = 16;
const sameFile = (a: string, b: string): boolean =>
  realPath(path.resolve(a)) === realPath(path.resolve(b));
const wayFrom = (file: string, to: string): string =>
  toPosix(path.relative(path.dirname(file), to));

/** Where the source map goes: a file, into the output, or nowhere. */
function mapPlace(
  args: Arguments,
  output: string | undefined,
): { file?: string; isInline: boolean } {
  const given = args.text('source-map');
  if (given === undefined) return { isInline: false };
  const file = given || (output === undefined ? undefined : `${output}.map`);
  if (file === undefined || (output !== undefined && sameFile(file, output))) {
    return { isInline: true };
  }
  if (args.positionals.some((input) => sameFile(input, file)) || /\.[cm]?js$/.test(file)) {
    // `crimp -s app.js` reads as "the map goes to app.js", which would destroy that source.
    throw new CalmjsError(`the source map would be written over ${file}`, {
      hint: 'Put -s after the input files, or give it a path that ends in .map.',
    });
  }
  return { file, isInline: false };
}

export const crimpCommand: Command = {
  name: 'crimp',
  description: 'Minify or pretty-print JavaScript',
  operands: '[FILE...]',
  flags: {
    'output-path': value('The file to write (default: standard output)', 'O'),
    mangle: toggle('All basic mangling: --obfuscate and --drop-semi', 'm'),
    'pretty-print': toggle('Lay the code out instead of minifying it', 'p'),
    'source-map': {
      type: 'string',
      alias: 's',
      describe: 'Write a source map (default path: the output + .map; inline if it is the output)',
    },
    obfuscate: toggle('Give local variables short names', 'o'),
    'obfuscate-globals': toggle('Do that to top-level names too'),
    'drop-semi': toggle('Leave out the last semicolon of each block'),
    'indent-width': value('Spaces for each level when pretty-printing (default: 4)'),
    encoding: value('Of the input and output files (default: UTF-8)'),
  },
  examples: [
    ['calmjs crimp a.js b.js -m -O all.min.js -s', 'Join, minify and write all.min.js.map'],
    ['calmjs crimp -p < vendor.min.js', 'Make it readable'],
  ],
  async run(args, terminal) {
    const indent = args.number('indent-width');
    if (indent !== undefined && (!Number.isInteger(indent) || indent > WIDEST_INDENT)) {
      throw new UsageError(`--indent-width takes a whole number up to ${WIDEST_INDENT}`);
    }
    const output = args.text('output-path')?.replace(/^-$/, '') || undefined;
    const map = mapPlace(args, output);
    const codec = await codecFor(args.text('encoding'));
    const inputs: Input[] = [];
    for (const name of args.positionals.length > 0 ? args.positionals : ['-']) {
      inputs.push(await readOperand(name, codec.decode));
    }

    const { minify, prettyPrint } = await import('@calmjs/parse');
    const mapHome = map.file ?? output ?? 'stdout';
    const url =
      map.file &&
      wayFrom(output ?? 'stdout', map.file)
        .split('/')
        .map(encodeURIComponent)
        .join('/');
    const print = (asciiOnly: boolean): Printed => {
      const options = {
        asciiOnly,
        renameLocals: args.flag('obfuscate') || args.flag('mangle'),
        renameGlobals: args.flag('obfuscate-globals'),
        sourceMap: url ? { url } : map.isInline && ('inline' as const),
        outputFile: output && wayFrom(mapHome, output),
        sourceName: (file: string) => (file === '<stdin>' ? file : wayFrom(mapHome, file)),
      };
      return args.flag('pretty-print')
        ? prettyPrint(inputs, { ...options, indent })
        : minify(inputs, {
            ...options,
            dropSemicolons: args.flag('drop-semi') || args.flag('mangle'),
          });
    };
    // An escape in the source may stand for a character that the output's encoding lacks.
    const first = print(false);
    const printed = output === undefined || codec.canHold(first.code) ? first : print(true);

    replaceFiles([
      ...(map.file ? [[map.file, printed.map ?? ''] as const] : []),
      ...(output ? [[output, codec.encode(printed.code)] as const] : []),
    ]);
    if (!output) terminal.data(printed.code.replace(/(?<=[^\n])$/, '\n'));
    return true;
  },
};
