import { compile } from '@deckle/core';
import { checkFormula } from '@deckle/core/for-commands';
import { assignmentOf } from '../assignment.js';
import type { StepDefinition } from '../command.js';
import { asUsage } from '../errors.js';
import { repeated } from '../flags.js';
import { readParameters, readVariables } from '../parameters.js';

export const apply: StepDefinition<{ var?: string[] }> = {
  usage: 'apply <expression> <files...>',
  laterUsage: 'apply <expression>',
  summary: 'compute on an array, or add a column to a table',
  details:
    "Compute an expression. In an array, nested to any depth, the variable is x. In a table the variables are the columns, and 'name=expression' adds a column or replaces one. Backticks quote the name of a column.",
  memory: 'a table streams. An array, or a file given with --var, is held whole.',
  examples: [
    "deckle apply 'total=price*qty' sales.csv",
    "deckle apply 'x + 4' nested.json",
    "deckle apply 'hypot(x, y)' u.npy --var y=v.npy -o speed.npy",
  ],
  flags: (command) =>
    command.option('--var <name=file>', 'another variable: a file or a number; may be repeated', repeated),
  check: ({ operand }) => void asUsage(() => checkFormula(assignmentOf(operand).text)),
  step: async (given) => ({
    kind: 'apply',
    assignments: [assignmentOf(given.operand)],
    variables: await readVariables(given),
  }),
  async onArray({ session, operand, flags }, input, output) {
    const { name, text } = assignmentOf(operand);
    // An empty list may as well be a table with no rows.
    if (name !== undefined && (await input.array()).length === 0) return false;
    const parameters = await readParameters(session, flags.var, flags);
    await output.array(compile(text)({ x: await input.content(), ...parameters }));
    return true;
  },
};
