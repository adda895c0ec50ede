import { Aggregator } from '@deckle/core';
import { assignmentOf } from '../assignment.js';
import type { StepDefinition } from '../command.js';
import { asUsage, UsageError } from '../errors.js';
import { orderFlag, repeated } from '../flags.js';

interface GroupFlags {
  by?: string[];
  agg?: string[];
  order: 'sorted' | 'first';
}

export const group: StepDefinition<GroupFlags> = {
  usage: 'group <files...>',
  laterUsage: 'group',
  summary: 'a row of totals for each key',
  details:
    'Write a row for each key, with its aggregates. The reducers are count, sum, prod, mean, variance, std, min, max, argmin, argmax, median, quantile(x, q), mode, first, last, any, all, countValid, countDistinct, correlation(x, y), covariance(x, y), topK(x, k) and list. Backticks quote the name of a column.',
  memory:
    'follows the distinct keys. median, quantile, mode and list also\nkeep every value, and countDistinct every distinct one.',
  examples: [
    'deckle group sales.csv --by city',
    "deckle group sales.csv --by city,item --agg 'total=sum(price*qty)'",
    "deckle group sales.csv --by city --agg 'n=count()' --agg 'p=mean(`unit price`)'",
  ],
  flags: (command) =>
    command
      .option('--by <a,b>', 'the key columns; with none, one row for the whole file', repeated)
      .option('--agg <name=expr>', 'an aggregate; may be repeated (default: count)', repeated)
      .addOption(orderFlag()),
  check({ flags: { by, agg }, isLater }) {
    if (!by && !agg && !isLater)
      throw new UsageError('name the key columns with --by, or an aggregate with --agg');
    for (const it of agg ?? []) asUsage(() => new Aggregator({ aggregates: { it: assignmentOf(it).text } }));
  },
  step: ({ flags: { by, agg, order } }) => ({
    kind: 'group',
    names: by,
    assignments: agg?.map(assignmentOf),
    isSorted: order === 'sorted',
  }),
};
