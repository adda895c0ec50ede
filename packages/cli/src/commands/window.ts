import { type Step, splitList, windowStep } from '@deckle/core/for-commands';
import { assignmentOf } from '../assignment.js';
import type { StepDefinition } from '../command.js';
import { asUsage } from '../errors.js';
import { duration, repeated, wholeNumber } from '../flags.js';

interface WindowFlags {
  by?: string[];
  order?: string[];
  rows?: number;
  range?: number | string;
}

function stepOf({ by, order, rows, range }: WindowFlags): Step {
  return asUsage(() => windowStep({ by, order, rows, range }));
}

export const window: StepDefinition<WindowFlags> = {
  usage: 'window <expression> <files...>',
  laterUsage: 'window <expression>',
  summary: 'add columns that depend on other rows',
  details:
    "Add a column for each 'name=expression' of a list, and keep the order of the rows. Aggregates mix with columns, and cover the row's whole group, or the frame that --rows or --range gives. There are also lag(x, n), lead(x, n), rowNumber() and rank().",
  memory: 'holds the table.',
  examples: [
    "deckle window 'share=price/sum(price)' sales.csv --by city",
    "deckle window 'week=mean(price)' sales.csv --by city --order day --range 7d",
    "deckle window 'total=sum(qty),before=lag(qty)' sales.csv --rows Infinity",
  ],
  flags: (command) =>
    command
      .option('--by <a,b>', 'the key columns; with none, all rows are one group', repeated)
      .option('--order <a,-b>', 'the order within a group (default: that of the file)', repeated)
      .option('--rows <n>', 'the last rows up to this one; Infinity is all of them', (text) =>
        /^inf(inity)?$/i.test(text) ? Infinity : wholeNumber(1)(text),
      )
      .option('--range <distance>', 'how far back by --order: a number, or such as 3h or 7d', duration),
  check: ({ flags }) => void stepOf(flags),
  step: ({ operand, flags }) => ({ ...stepOf(flags), assignments: splitList(operand).map(assignmentOf) }),
};
