import { count, unique as distinct } from '@deckle/core';
import { recipeOfColumns } from '@deckle/core/for-commands';
import type { StepDefinition } from '../command.js';
import { orderFlag, repeated } from '../flags.js';

interface UniqueFlags {
  on?: string[];
  count?: boolean;
  order: 'sorted' | 'first';
}

export const unique: StepDefinition<UniqueFlags> = {
  usage: 'unique <files...>',
  laterUsage: 'unique',
  summary: 'the distinct rows',
  details:
    'Write the distinct rows of a table, or the distinct items of an array. With --on, write the first whole row of each key.',
  memory: 'follows the distinct keys. An array is held whole.',
  examples: ['deckle unique visits.csv --on user --count', 'deckle unique points.npy -o distinct.npy'],
  flags: (command) =>
    command
      .option('--on <a,b>', 'the key columns (default: all)', repeated)
      .option('--count', 'add a column that counts the rows of each key')
      .addOption(orderFlag()),
  step: ({ flags }) => ({
    kind: 'unique',
    names: flags.on,
    isSorted: flags.order === 'sorted',
    isCounted: flags.count,
  }),
  async onArray({ flags }, input, output) {
    if (flags.on) return false;
    const [items, options] = [await input.array(), { order: flags.order }];
    const counted = flags.count && count(items, options);
    await (counted
      ? output.table(recipeOfColumns({ value: counted.keys, count: counted.counts }))
      : output.array(distinct(items, options)));
    return true;
  },
};
