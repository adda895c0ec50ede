import type { StepDefinition } from '../command.js';
import { UsageError } from '../errors.js';
import { repeated } from '../flags.js';

export const head: StepDefinition<{ per?: string[] }> = {
  usage: 'head <count> <files...>',
  laterUsage: 'head <count>',
  summary: 'the first rows, or the first of each key',
  details:
    'Write the first rows, and read no further. With --per, write the first rows of each key, in their order.',
  memory: 'follows the rows that are kept, also after sort.',
  examples: ['deckle head 10 sales.csv', 'deckle sort sales.csv --by -price then head 2 --per city'],
  flags: (command) => command.option('--per <a,b>', 'the key columns', repeated),
  check({ operand }) {
    if (!/^\d{1,15}$/.test(operand))
      throw new UsageError(`the count must be a whole number from 0, but is '${operand}'`);
  },
  step: ({ operand, flags }) => ({ kind: 'head', count: Number(operand), names: flags.per }),
};
