import { type Column, groupBy, type Ragged } from '@deckle/core';
import type { ColumnType } from '@deckle/core/io';
import { Option } from 'commander';
import type { Definition } from '../command.js';
import { repeated } from '../flags.js';
import { familyOf, Matcher, pairedNames } from '../keys.js';
import { freshName, Table, type Values } from '../table.js';

type How = 'inner' | 'left' | 'outer' | 'semi' | 'anti';

/** Rows of the result that are made at a time, however many partners one row has. */
const PART_ROWS = 1 << 17;

/** The rows of the right file, by key. */
class Partners {
  /** Whether each key has been matched. */
  readonly #used: Uint8Array;
  readonly #nulls: Uint8Array;
  readonly #keyOf: Int32Array;
  readonly #lists: Ragged<'int32', 2>;

  constructor(
    private readonly matcher: Matcher,
    length: number,
  ) {
    const groups = groupBy(matcher.keys, { order: 'first' });
    [this.#keyOf, this.#lists, this.#used] = [groups.inverse, groups.indices(), new Uint8Array(groups.size)];
    this.#nulls = matcher.nulls(length);
  }

  /** The left and right positions of a batch's part of the result, in one part or more. -1 is no partner. */
  *pairs(batch: Table, how: How): Generator<[Int32Array, Int32Array]> {
    const [found, offsets, rows] = [
      this.matcher.firstRows(batch),
      this.#lists.offsets,
      this.#lists.values as Int32Array,
    ];
    const [left, right] = [new Int32Array(PART_ROWS), new Int32Array(PART_ROWS)];
    const [keepsMatched, keepsUnmatched] = [how !== 'anti', how !== 'inner' && how !== 'semi'];
    let count = 0;
    for (let row = 0; row < found.length; row++) {
      const key = found[row] < 0 || this.#nulls[found[row]] ? -1 : this.#keyOf[found[row]];
      if (key >= 0) this.#used[key] = 1;
      if (!(key < 0 ? keepsUnmatched : keepsMatched)) continue;
      const start = key < 0 ? 0 : offsets[key];
      const end = key < 0 || how === 'semi' ? start + 1 : offsets[key + 1];
      for (let at = start; at < end; at++) {
        left[count] = row;
        right[count++] = key < 0 ? -1 : rows[at];
        if (count < PART_ROWS) continue;
        yield [left, right];
        count = 0;
      }
    }
    yield [left.subarray(0, count), right.subarray(0, count)];
  }

  /** The right rows that no left row has matched. */
  unmatched(): Int32Array {
    return this.#keyOf.map((key, row) => (this.#used[key] ? -1 : row)).filter((row) => row >= 0);
  }
}

export const join: Definition<{ on: string[]; how: How }> = {
  usage: 'join <left> <right>',
  summary: 'match the rows of two tables by key',
  details:
    "Write the rows of <left>, in its order, each with the other columns of the rows of <right> that share its key. A right column whose name is taken gets '_right'. An empty key joins nothing. semi keeps the left rows that have a partner, and anti those that have none.",
  memory: 'holds the right file; the left one streams.',
  examples: [
    'deckle join sales.csv cities.csv --on city',
    'deckle join orders.csv users.parquet --on user=id --how left',
  ],
  flags: (command) =>
    command
      .requiredOption('--on <a,left=right>', 'the key columns', repeated)
      .addOption(
        new Option('--how <kind>', 'which rows are kept')
          .choices(['inner', 'left', 'outer', 'semi', 'anti'])
          .default('inner'),
      ),
  async run(session, paths, { on, how }) {
    const [left, right] = await session.open(...paths);
    const output = session.output(left);
    await left.prepare(output.isTyped);
    await right.prepare();
    const [leftKeys, rightKeys] = pairedNames(left, right, on);
    const others =
      how === 'semi' || how === 'anti' ? [] : right.names.filter((name) => !rightKeys.includes(name));
    const held = await right.hold([...new Set([...rightKeys, ...others])]);
    const extras = right.present(held.pick(others), output);
    const marks = [left, right].map(({ file }) => file.dialect.decimal);
    if (!output.isTyped && others.length > 0 && marks.includes('.') && marks.includes(','))
      left.warn('the two files have different decimal marks, and each cell is written as it was');
    const names = [...left.names];
    for (const name of others)
      names.push(left.names.includes(name) ? freshName([...names, ...others], name, '_right') : name);
    const beside = (rows: Table, positions: Int32Array): Table =>
      new Table(names, [...rows.columns, ...extras.take(positions).columns]);

    /** An outer join puts right keys in a left column: in its type if they fit, and otherwise both as text. */
    const asLeftKey = (model: Values, name: string): Values => {
      const own = rightKeys[leftKeys.indexOf(name)];
      if (!output.isTyped) return held.column(own);
      const values = right.typed(held.column(own), own);
      const fits = familyOf(values) === familyOf(model) && !/lists|any|string/.test(familyOf(model));
      if (familyOf(values) === familyOf(model) && familyOf(model).endsWith('lists')) return values;
      return (
        (fits && right.tryAs(values, own, (model as Column).dtype as ColumnType)) ||
        right.as(held.column(own), own, 'string')
      );
    };

    async function* batches(): AsyncGenerator<Table> {
      let partners: Partners | undefined;
      let tail: Table | undefined;
      for await (const batch of left.batches()) {
        partners ??= new Partners(
          new Matcher({ input: right, names: rightKeys }, held, { input: left, names: leftKeys }, batch),
          held.length,
        );
        let rows = left.present(batch, output);
        if (how === 'outer') {
          tail ??= rows
            .slice(0, 0)
            .map((column, name) => (leftKeys.includes(name) ? asLeftKey(column, name) : column));
          const isText = (name: string): boolean =>
            leftKeys.includes(name) && familyOf((tail as Table).column(name)) === 'string';
          rows = rows.map((column, name) =>
            isText(name) ? left.as(batch.column(name), name, 'string') : column,
          );
        }
        for (const [own, partner] of partners.pairs(batch, how)) yield beside(rows.take(own), partner);
      }
      if (!tail || !partners) return;
      const rest = partners.unmatched();
      const [keys, blank] = [tail.pick(leftKeys).take(rest), tail.take(new Int32Array(rest.length).fill(-1))];
      yield beside(
        blank.map((column, name) => keys.column(name) ?? column),
        rest,
      );
    }
    await output.table(batches());
  },
};
