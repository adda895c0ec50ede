import { sort as sorted } from '@deckle/core';
import type { StepDefinition } from '../command.js';
import { repeated } from '../flags.js';

export const sort: StepDefinition<{ by?: string[]; descending?: boolean }> = {
  usage: 'sort <files...>',
  laterUsage: 'sort',
  summary: 'the rows in order',
  details:
    'Write the rows in the order of some columns: plain numbers as numbers, dates as dates, and anything else as text, by code point. Equal rows keep their order, and empty cells come last.',
  memory: 'holds the whole file, or before head only the candidates.',
  examples: [
    'deckle sort sales.csv --by price --descending',
    'deckle sort log.csv --by day,user --date-order dmy',
  ],
  flags: (command) =>
    command
      .option('--by <a,b>', 'the key columns, -b to descend (default: all)', repeated)
      .option('--descending', 'greatest first'),
  step: ({ flags }) => ({ kind: 'sort', names: flags.by, isDescending: flags.descending }),
  async onArray({ flags: { by, descending } }, input, output) {
    if (!by) await output.array(sorted(await input.array(), { descending }));
    return !by;
  },
};
