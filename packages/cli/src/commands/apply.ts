import { compile } from '@deckle/core';
import type { Definition } from '../command.js';
import { asUsage, DataError, UsageError } from '../errors.js';
import { repeated } from '../flags.js';
import { readParameters } from '../parameters.js';
import { asValues, filled, freshName, type Table } from '../table.js';
import { splitAssignment, Variables } from '../variables.js';

const isArray = (value: unknown): value is unknown[] =>
  typeof value === 'object' && value !== null && 'slice' in value;

export const apply: Definition<{ var?: string[] }> = {
  usage: 'apply <expression> <file>',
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
  async run(session, [text, path], flags) {
    const [target, expression] = splitAssignment(text);
    const compiled = asUsage(() => compile(expression));
    const [input] = await session.open(path);
    const output = session.output(input);
    const parameters = await readParameters(session, flags.var);
    if (!input.isTable && (target === undefined || (await input.array()).length > 0))
      return output.array(compiled({ x: await input.content(), ...parameters }));
    await input.prepare(output.isTyped);
    const hidden = Object.keys(parameters).find((own) => input.names.includes(own));
    if (hidden !== undefined) throw new UsageError(`--var ${hidden} has the name of a column`);
    const variables = new Variables(input, Object.keys(parameters));
    const adopted = variables.adopt(expression);
    const [compute, source] = [compile(adopted), variables.passedOn(adopted)];
    const name =
      target === undefined ? freshName(input.names, 'value', '_new') : (input.find(target) ?? target);
    const arrays = Object.entries(parameters).filter(([, value]) => isArray(value)) as [string, unknown[]][];
    const checkLengths = (rows: number, isEnd: boolean): void => {
      const odd = arrays.find(([, { length }]) => length < rows || (isEnd && length > rows));
      if (odd)
        throw new DataError(
          `--var ${odd[0]} has ${odd[1].length} items, but ${input.file.name} has ${isEnd ? rows : 'more'} rows`,
        );
    };
    async function* batches(): AsyncGenerator<Table> {
      let passed = 0;
      for await (const batch of input.batches()) {
        checkLengths(passed + batch.length, false);
        const parts = Object.fromEntries(
          arrays.map(([own, array]) => [own, asValues(array.slice(passed, passed + batch.length))]),
        );
        const rows = input.present(batch, output);
        const result =
          source === undefined
            ? compute({ ...parameters, ...parts, ...variables.bind(batch) })
            : rows.column(source);
        yield rows.with(name, isArray(result) ? asValues(result) : filled(result, batch.length));
        passed += batch.length;
      }
      checkLengths(passed, true);
    }
    await output.table(batches());
  },
};
