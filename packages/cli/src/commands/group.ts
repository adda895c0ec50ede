import { Aggregator } from '@deckle/core';
import type { Definition } from '../command.js';
import { asUsage, UsageError } from '../errors.js';
import { orderFlag, repeated } from '../flags.js';
import { comparable, meaningfulKeys } from '../keys.js';
import { freshName, Table, type Values } from '../table.js';
import { splitAssignment, Variables } from '../variables.js';

interface GroupFlags {
  by?: string[];
  agg?: string[];
  order: 'sorted' | 'first';
}

export const group: Definition<GroupFlags> = {
  usage: 'group <file>',
  summary: 'a row of totals for each key',
  details:
    'Write a row for each key, with its aggregates. The reducers are count, sum, prod, mean, variance, std, min, max, argmin, argmax, median, quantile(x, q), mode, first, last, any, all, countValid and countDistinct. Backticks quote the name of a column.',
  memory:
    'follows the distinct keys. median, quantile and mode also keep\nevery value, and countDistinct every distinct one.',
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
  async run(session, [path], flags) {
    if (!flags.by && !flags.agg)
      throw new UsageError('name the key columns with --by, or an aggregate with --agg');
    for (const text of flags.agg ?? [])
      asUsage(() => new Aggregator({ aggregates: { it: splitAssignment(text)[1] } }));
    const [input] = await session.open(path);
    await input.prepare();
    const by = input.list(flags.by ?? []);
    const variables = new Variables(input);
    const aggregates = new Map<string, string>();
    for (const text of flags.agg ?? [`\`${freshName(by, 'count', '_rows')}\`=count()`]) {
      const [name = text.trim(), expression] = splitAssignment(text);
      if (by.includes(name) || aggregates.has(name))
        throw new UsageError(`two columns of the result are named '${name}'`);
      aggregates.set(name, variables.adopt(expression));
    }
    // A column may be both a key, as text, and a variable, as numbers.
    const keyNames = by.map((name) => `\`${name}\``);
    const keysOf = (columns: Record<string, Values>): Table =>
      new Table(
        by,
        keyNames.map((name) => columns[name]),
      );
    const aggregator = new Aggregator({
      by: keyNames,
      aggregates: Object.fromEntries(aggregates),
      order: flags.order,
    });
    const wanted = [...new Set([...by, ...variables.columns])];
    for await (const batch of input.batches(wanted.length > 0 ? wanted : input.names.slice(0, 1))) {
      const keys = by.map((name, at) => [keyNames[at], comparable(input, batch.column(name), name)]);
      aggregator.update({
        '`': batch.columns[0] ?? [],
        ...variables.bind(batch),
        ...Object.fromEntries(keys),
      });
    }
    const result = aggregator.finish({
      rekey: (keys) => meaningfulKeys(input, keysOf(keys), flags.order === 'sorted'),
    });
    const output = session.output(input);
    let table = input.present(keysOf(result), output);
    for (const [name, expression] of aggregates) {
      const source = variables.passedOn(expression);
      table = table.with(
        name,
        source !== undefined && output.isTyped ? input.typed(result[name], source) : result[name],
      );
    }
    await output.table([table]);
  },
};
