import { Column, concatenate, findAll, indices, maskEqual, Ragged, take } from '@deckle/core';
import type { Definition } from '../command.js';
import { repeated } from '../flags.js';
import type { Input } from '../input.js';
import { Matcher, pairedNames } from '../keys.js';
import { freshName, type Table } from '../table.js';

/** For each query, the rows of the keys file that match it: all, or only the first. */
async function search(
  keys: Input,
  queries: Input,
  table: Table,
  on: string[] | undefined,
  all: boolean,
): Promise<{ offsets: Int32Array; rows: Float64Array }> {
  const byPosition =
    !on &&
    keys.names.length === queries.names.length &&
    (keys.names.length === 1 || !keys.isTable || !queries.isTable);
  const [keyNames, queryNames] = on
    ? pairedNames(keys, queries, on)
    : [byPosition ? keys.names : queries.names.map((name) => keys.name(name)), queries.names];
  const seen = new Uint8Array(table.length);
  const [matched, places]: [Int32Array[], Float64Array[]] = [[], []];
  let matcher: Matcher | undefined;
  let passed = 0;
  for await (const batch of keys.batches([...new Set(keyNames)])) {
    matcher ??= new Matcher(
      { input: queries, names: queryNames },
      table,
      { input: keys, names: keyNames },
      batch,
    );
    const [found, rows] = [matcher.firstRows(batch), new Float64Array(batch.length)];
    let count = 0;
    for (let row = 0; row < found.length; row++) {
      const query = found[row];
      if (query < 0 || seen[query]) continue;
      if (!all) seen[query] = 1;
      found[count] = query;
      rows[count++] = passed + row;
    }
    matched.push(found.slice(0, count));
    places.push(rows.slice(0, count));
    passed += batch.length;
  }
  const held = (matcher as Matcher).keys;
  const { offsets, values } = findAll(concatenate(matched), indices(held, held) as unknown as Int32Array);
  return { offsets, rows: take(concatenate(places), values as Int32Array) };
}

export const find: Definition<{ on?: string[]; all?: boolean }> = {
  usage: 'find <keys> <queries>',
  summary: 'where each query is among the keys',
  details:
    "Write each row of <queries> with the 'index', from 0, of the first row of <keys> that equals it, empty if none does. Queries that are an array give a list, with -1 for none.",
  memory: 'follows the queries; the keys stream. An array is held whole.',
  examples: ['deckle find customers.csv wanted.csv --on id', 'deckle find train.npy test.npy'],
  flags: (command) =>
    command
      .option('--on <a,b>', 'the key columns, or keys=queries (default: all those of the queries)', repeated)
      .option('--all', 'every match: a row for each, or for arrays a list of lists'),
  async run(session, paths, { on, all = false }) {
    const [keys, queries] = await session.open(...paths);
    const output = session.output(queries);
    if (!keys.isTable && !queries.isTable && !on)
      return output.array((all ? findAll : indices)(await keys.array(), await queries.content()));
    await keys.prepare();
    await queries.prepare();
    const table = await queries.hold();
    const { offsets, rows } = await search(keys, queries, table, on, all);
    const countOf = (query: number): number => Math.max(1, offsets[query + 1] - offsets[query]);
    let length = 0;
    for (let query = 0; query < table.length; query++) length += countOf(query);
    const [owners, found] = [new Int32Array(length), new Float64Array(length).fill(-1)];
    for (let query = 0, at = 0; query < table.length; at += countOf(query++)) {
      owners.fill(query, at, at + countOf(query));
      for (let match = offsets[query]; match < offsets[query + 1]; match++)
        found[at + match - offsets[query]] = rows[match];
    }
    if (!queries.isTable) return output.array(all ? Ragged.fromOffsets(rows, offsets) : found);
    const index = Column.from(maskEqual(found, -1), { dtype: 'int64' });
    await output.table([
      queries
        .present(table, output)
        .take(owners)
        .with(freshName(table.names, 'index', '_found'), index),
    ]);
  },
};
