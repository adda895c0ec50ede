import { argsort, sort as sorted } from '@deckle/core';
import type { Definition } from '../command.js';
import { repeated } from '../flags.js';
import { composite, meaningOf } from '../keys.js';
import type { Table } from '../table.js';

/** Rows that are put in order and written at a time. */
const PART_ROWS = 1 << 18;

export const sort: Definition<{ by?: string[]; descending?: boolean }> = {
  usage: 'sort <file>',
  summary: 'the rows in order',
  details:
    'Write the rows in the order of some columns: plain numbers as numbers, dates as dates, and anything else as text, by code point. Equal rows keep their order, and empty cells come last.',
  memory: 'holds the whole file.',
  examples: [
    'deckle sort sales.csv --by price --descending',
    'deckle sort log.csv --by day,user --date-order dmy',
  ],
  flags: (command) =>
    command
      .option('--by <a,b>', 'the key columns (default: all)', repeated)
      .option('--descending', 'greatest first'),
  async run(session, [path], { by, descending }) {
    const [input] = await session.open(path);
    const output = session.output(input);
    if (!input.isTable && !by) return output.array(sorted(await input.array(), { descending }));
    await input.prepare();
    const names = by ? input.list(by) : input.names;
    const rows = await input.hold();
    const refuse = (error: Error): never => {
      throw error;
    };
    const order = argsort(
      composite(names.flatMap((name) => meaningOf(input, rows.column(name), name, refuse))),
      { descending },
    );
    const table = input.present(rows, output);
    function* parts(): Generator<Table> {
      for (let at = 0; at === 0 || at < order.length; at += PART_ROWS)
        yield table.take(order.subarray(at, at + PART_ROWS));
    }
    await output.table(parts());
  },
};
