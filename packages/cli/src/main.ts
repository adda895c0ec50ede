/** The `deckle` command. Exit status 0 is success, 1 bad data, and 2 bad usage. */
import { Command, CommanderError } from 'commander';
import { register } from './command.js';
import { apply } from './commands/apply.js';
import { convert } from './commands/convert.js';
import { find } from './commands/find.js';
import { group } from './commands/group.js';
import { info } from './commands/info.js';
import { join } from './commands/join.js';
import { sample } from './commands/sample.js';
import { set } from './commands/set.js';
import { sort } from './commands/sort.js';
import { unique } from './commands/unique.js';
import { codeOf, describe } from './errors.js';
import { print } from './print.js';

const AFTERWORD = `
Files may be CSV, TSV, JSON, NDJSON, Parquet, Arrow, NPY, NPZ, PNG or xlsx, and
compressed with gzip or zstd. '-' is standard input.
Run 'deckle <command> --help' for more.

Examples:
  deckle info sales.csv
  deckle group sales.csv --by city --agg 'total=sum(price*qty)'
  deckle join sales.csv cities.xlsx --on city -o joined.parquet`;

function report(error: unknown): void {
  // Whoever reads the output has seen enough, as `head` soon does.
  if (codeOf(error) === 'EPIPE') return;
  if (error instanceof CommanderError) {
    if (error.exitCode !== 0) process.exitCode = 2;
    return;
  }
  const [message, status] = describe(error);
  process.stderr.write(`deckle: ${message}\n`);
  process.exitCode = status;
}

/** Help is written in several parts, and each may fail for the same cause. */
function reportOnce(error: unknown): void {
  if (!process.exitCode) report(error);
}

const program = new Command('deckle')
  .description('Find, group, join and compute on data files, at native speed.')
  .version(require('../package.json').version)
  .addHelpText('after', AFTERWORD)
  .configureOutput({
    writeOut: (text) => void print(text).catch(reportOnce),
    outputError: (text, put) => put(text.replace(/^error:/, 'deckle:')),
  })
  .showHelpAfterError('Add --help for the arguments and an example.')
  .exitOverride();
for (const command of [find, unique, group, join, set, sort, apply, sample, convert, info])
  register(program, command);

// A failed write also reaches the code that made it, which reports it.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

const args = process.argv.slice(2);
// An expression may start with a minus sign, and is then no flag.
if (/^(apply|sample)$/.test(args[0]) && /^-(?![-ohq]$|-|$)/.test(args[1] ?? '')) args[1] = ` ${args[1]}`;
program.parseAsync(args, { from: 'user' }).catch(report);
