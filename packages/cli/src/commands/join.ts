import { isSavedIndex, joinStep, type Step } from '@deckle/core/for-commands';
import { Option } from 'commander';
import type { StepDefinition } from '../command.js';
import { asUsage, UsageError } from '../errors.js';
import { duration, repeated } from '../flags.js';

interface JoinFlags {
  on?: string[];
  how?: string;
  nullsEqual?: boolean;
  validate?: string;
  asof?: string;
  direction?: string;
  tolerance?: number | string;
}

function stepOf({ on, how, nullsEqual, validate, asof, direction, tolerance }: JoinFlags): Step {
  if (on === undefined && asof === undefined)
    throw new UsageError("required option '--on <a,left=right>' not specified");
  return asUsage(() => joinStep({ on, how, nullsEqual, validate, asof, direction, tolerance }));
}

export const join: StepDefinition<JoinFlags> = {
  usage: 'join <left> <right>',
  laterUsage: 'join <right>',
  summary: 'match the rows of two tables by key',
  details:
    "Write the rows of <left>, in its order, each with the other columns of the rows of <right> that share its key. A right column whose name is taken gets '_right'. An empty key joins nothing. semi keeps the left rows that have a partner, and anti those that have none. With --asof, each left row gets the one right row of its key whose value there is the latest at or before its own. <right> may be a saved index.",
  memory: 'holds the right file; the left one streams.',
  examples: [
    'deckle join sales.csv cities.csv --on city',
    'deckle join orders.csv users.parquet --on user=id --how left',
    'deckle join sales.csv rates.csv --asof day=since --tolerance 7d',
  ],
  flags: (command) =>
    command
      .option('--on <a,left=right>', 'the key columns (default: those of an index)', repeated)
      .addOption(
        new Option('--how <kind>', 'which rows are kept: inner by default, or left with --asof').choices([
          'inner',
          'left',
          'outer',
          'semi',
          'anti',
        ]),
      )
      .option('--nulls-equal', 'let an empty key join an empty key')
      .addOption(
        new Option('--validate <kind>', 'refuse a repeated key on the right, or on either side').choices([
          'm:1',
          '1:1',
        ]),
      )
      .option('--asof <left=right>', 'the column of numbers or dates to match along')
      .addOption(
        new Option('--direction <way>', 'where --asof looks: backward by default').choices([
          'backward',
          'forward',
          'nearest',
        ]),
      )
      .option('--tolerance <distance>', 'the furthest match: a number, or such as 90s, 3h or 7d', duration),
  check({ flags }, paths) {
    if (flags.on !== undefined || !isSavedIndex(paths.at(-1) as string)) stepOf(flags);
  },
  step: ({ flags }, [right]) => ({
    ...stepOf({ ...flags, on: flags.on ?? right.index?.on?.slice() }),
    others: [right.lookedIn()],
  }),
};
