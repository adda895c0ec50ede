import { Column, concatenate, count, unique as distinct, groupBy } from '@deckle/core';
import type { Definition } from '../command.js';
import { orderFlag, repeated } from '../flags.js';
import type { Input } from '../input.js';
import { comparable, composite, type Keys, meaningfulKeys } from '../keys.js';
import { asValues, freshName, Table } from '../table.js';

interface UniqueFlags {
  on?: string[];
  count?: boolean;
  order: 'sorted' | 'first';
}

/** Rows, each standing for some number of the file's. */
interface Counted {
  readonly rows: Table;
  readonly counts: Float64Array;
}

function merged({ rows, counts }: Counted, keys: Keys, order: 'sorted' | 'first'): Counted {
  const groups = groupBy(keys, { order });
  return { rows: rows.take(groups.firstIndex), counts: groups.sum(counts) };
}

/** The first row of each key, as its text stands. Batches wait until they outnumber the rows kept. */
async function firstRows(input: Input, on: readonly string[]): Promise<Counted> {
  let parts: Counted[] = [];
  const settle = (): Counted => {
    const rows = Table.joined(parts.map((part) => part.rows));
    const keys = composite(on.map((name) => comparable(input, rows.column(name), name)));
    return merged({ rows, counts: concatenate(parts.map((part) => part.counts)) }, keys, 'first');
  };
  let waiting = 0;
  for await (const rows of input.batches()) {
    parts.push({ rows, counts: new Float64Array(rows.length).fill(1) });
    waiting += rows.length;
    if (waiting >= parts[0].rows.length) [parts, waiting] = [[settle()], 0];
  }
  return parts.length > 1 ? settle() : parts[0];
}

export const unique: Definition<UniqueFlags> = {
  usage: 'unique <file>',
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
  async run(session, [path], flags) {
    const { order } = flags;
    const [input] = await session.open(path);
    const output = session.output(input);
    if (!input.isTable && !flags.on) {
      if (!flags.count) return output.array(distinct(await input.array(), { order }));
      const { keys, counts } = count(await input.array(), { order });
      return output.table([new Table(['value', 'count'], [asValues(keys), asValues(counts)])]);
    }
    await input.prepare();
    const on = flags.on ? input.list(flags.on) : input.names;
    const first = await firstRows(input, on);
    const { rows, counts } = merged(
      first,
      meaningfulKeys(input, first.rows.pick(on), order === 'sorted'),
      order,
    );
    const table = input.present(rows, output);
    const counted = (): Table =>
      table.with(freshName(table.names, 'count', '_rows'), Column.from(counts, { dtype: 'int64' }));
    await output.table([flags.count ? counted() : table]);
  },
};
