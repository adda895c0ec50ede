import { checkFormula } from '@deckle/core/for-commands';
import type { StepDefinition } from '../command.js';
import { asUsage } from '../errors.js';
import { repeated } from '../flags.js';
import { readVariables } from '../parameters.js';

export const filter: StepDefinition<{ var?: string[] }> = {
  usage: 'filter <expression> <files...>',
  laterUsage: 'filter <expression>',
  summary: 'the rows where an expression is true',
  details:
    'Write the rows where an expression in the columns is true. Where it is null, the row is left out. Backticks quote the name of a column.',
  memory: 'a table streams. An array, or a file given with --var, is held whole.',
  examples: [
    "deckle filter 'price * qty > 100' sales.csv",
    `deckle filter 'city == "Oslo" || isNull(qty)' sales.csv`,
  ],
  flags: (command) =>
    command.option('--var <name=file>', 'another variable: a file or a number; may be repeated', repeated),
  check: ({ operand }) => void asUsage(() => checkFormula(operand)),
  step: async (given) => ({
    kind: 'filter',
    assignments: [{ text: given.operand }],
    variables: await readVariables(given),
  }),
};
