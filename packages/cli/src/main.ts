/** The `deckle` command. Exit status 0 is success, 1 bad data, and 2 bad usage. */
import { Command, CommanderError } from 'commander';
import { type Link, lengthOfStep, runChain } from './chain.js';
import { describeCommand, register, type StepDefinition } from './command.js';
import { apply } from './commands/apply.js';
import { convert } from './commands/convert.js';
import { diff } from './commands/diff.js';
import { drop } from './commands/drop.js';
import { explode } from './commands/explode.js';
import { filter } from './commands/filter.js';
import { find } from './commands/find.js';
import { group } from './commands/group.js';
import { head } from './commands/head.js';
import { index } from './commands/index.js';
import { info } from './commands/info.js';
import { join } from './commands/join.js';
import { pivot } from './commands/pivot.js';
import { sample } from './commands/sample.js';
import { select } from './commands/select.js';
import { set } from './commands/set.js';
import { sort } from './commands/sort.js';
import { unique } from './commands/unique.js';
import { window } from './commands/window.js';
import { codeOf, describe } from './errors.js';
import { print } from './print.js';

/** The package's version, which the build puts here. */
declare const VERSION: string;

const AFTERWORD = `
Files may be CSV, TSV, JSON, NDJSON, Parquet, Arrow, NPY, NPZ, PNG or xlsx, and
compressed with gzip or zstd. '-' is standard input. Several files, a folder
or a glob are one table. 'then' chains the commands from filter to diff.
Run 'deckle <command> --help' for more.

Examples:
  deckle info sales.csv
  deckle group sales.csv --by city --agg 'total=sum(price*qty)'
  deckle join sales.csv cities.xlsx --on city -o joined.parquet
  deckle filter 'qty > 1' sales/ then group --by city then sort --by -count`;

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

const STEPS: readonly StepDefinition<never>[] = [
  filter,
  apply,
  select,
  drop,
  group,
  unique,
  sort,
  head,
  join,
  window,
  pivot,
  explode,
  diff,
];

/** The program that parses one step or command. A step that it meets is added to `links`. */
function programOf(links: Link[]): Command {
  const program = new Command('deckle')
    .description('Find, group, join and compute on data files, at native speed.')
    .version(VERSION)
    .addHelpText('after', AFTERWORD)
    .configureOutput({
      writeOut: (text) => void print(text).catch(reportOnce),
      outputError: (text, put) => put(text.replace(/^error:/, 'deckle:')),
    })
    .showHelpAfterError('Add --help for the arguments and an example.')
    .exitOverride();
  for (const definition of STEPS) {
    const command = describeCommand(
      program,
      definition,
      links.length > 0 ? definition.laterUsage : definition.usage,
    );
    command.action(() => void links.push({ definition, command }));
  }
  for (const command of [find, index, set, sample, convert, info]) register(program, command);
  return program;
}

async function main(words: string[]): Promise<void> {
  const links: Link[] = [];
  const isStep = (word: string): boolean => STEPS.some(({ usage }) => usage.startsWith(`${word} `));
  for (let start = 0; start <= words.length; ) {
    const [program, rest] = [programOf(links), words.slice(start)];
    // An expression may start with a minus sign, and is then no flag.
    if (/^(apply|filter|sample|window)$/.test(rest[0]) && /^-(?![-ohq]$|-|$)/.test(rest[1] ?? ''))
      rest[1] = ` ${rest[1]}`;
    const command = isStep(rest[0]) && program.commands.find((it) => it.name() === rest[0]);
    const length = command ? lengthOfStep(rest, command, isStep) : rest.length;
    await program.parseAsync(rest.slice(0, length), { from: 'user' });
    start += length + 1;
  }
  if (links.length > 0) await runChain(links);
}

// A failed write also reaches the code that made it, which reports it.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

main(process.argv.slice(2)).catch(report);
