import { asColumns, asRecords, atOnce, type Delivered, inTurns } from '../engine/delivery.js';
import { collectNow } from '../engine/now.js';
import { type Recipe, Run, type Step, sourcesOf } from '../engine/run.js';
import { type Workspace, withWorkspace } from '../engine/workspace.js';
import { fail, show } from '../errors.js';
import { checkInside, INSIDE } from '../inside.js';
import { checkOptions, type ReadOptions, WRITE } from '../io/options.js';
import type { Files } from '../io/read.js';
import { type Destination, Target } from '../io/target.js';
import type { Numbers } from '../layouts/layout.js';
import { plainArray } from '../memory.js';
import { integer, isRecord, oneOf, readOptions } from '../options.js';
import { assignmentsOf, checkList, namesOf, someNamesOf, textOf } from './arguments.js';
import { writeResult } from './results.js';
import { type QuerySource, sourceOf } from './sources.js';
import { joinStep, windowStep } from './steps.js';
import type {
  AnyRow,
  AsOfOptions,
  Change,
  ColumnsOf,
  Computed,
  DiffOptions,
  Exploded,
  Flat,
  GroupOptions,
  HeadOptions,
  How,
  Joined,
  JoinOptions,
  KeyOf,
  KnownKeys,
  NameOf,
  Names,
  On,
  OneKey,
  Picked,
  PivotOptions,
  QueryWriteOptions,
  ResultOptions,
  RowOf,
  Selected,
  Source,
  WindowOptions,
  Without,
} from './types.js';

const RESULT = ['signal', 'onProgress', 'tempDir'] as const;

/** The steps that only choose and order rows. */
const KEEPING: readonly string[] = ['filter', 'sort', 'unique', 'head'];

type Expressions = Readonly<Record<string, string>>;

function isSorted(options: GroupOptions | undefined): boolean {
  return oneOf(readOptions(options, ['order']).order, 'order', ['sorted', 'first']) === 'sorted';
}

/**
 * A straight line of steps over a table. It is immutable, and nothing runs until a result is asked for. An unknown
 * column is a `KEY` error and a mismatch of types a `TYPE` error, each with the `step` that has it.
 */
export class Query<Row = AnyRow> {
  readonly #recipe: Recipe & { readonly source: QuerySource };

  /** @internal */
  constructor(key: unknown, source: QuerySource, steps: readonly Step[]) {
    checkInside(key, 'A Query', 'query()');
    this.#recipe = { source, steps };
  }

  #then<Next>(step: Step): Query<Next> {
    return new Query(INSIDE, this.#recipe.source, [...this.#recipe.steps, step]);
  }

  /**
   * The rows where an expression is true.
   * @example query(flights).filter('isNull(delay) || delay > 60')
   */
  filter(expression: string): Query<Row> {
    return this.#then({ kind: 'filter', assignments: [{ text: textOf(expression, 'expression') }] });
  }

  /**
   * Adds or replaces columns. A later one sees the earlier ones.
   * @example query(sales).apply({ total: 'price * qty', isLarge: 'total > 100' })
   */
  apply<const E extends Expressions>(columns: E): Query<Flat<Without<Row, keyof E> & Computed<Row, E>>> {
    return this.#then({ kind: 'apply', assignments: assignmentsOf(columns, 'columns') });
  }

  /**
   * Chooses, renames and orders columns.
   * @example query(sales).select(['city', { total: 'price * qty' }])
   */
  select<const List extends Names<KeyOf<Row> | Expressions>>(
    columns: List,
    ...surplus: []
  ): Query<Selected<Row, List extends readonly (infer Item)[] ? Item : List>> {
    checkList(columns, surplus, 'select');
    const assignments = [columns]
      .flat()
      .flatMap((item) =>
        isRecord(item) ? assignmentsOf(item, 'columns') : namesOf(item, 'columns').map((text) => ({ text })),
      );
    return this.#then({ kind: 'select', assignments });
  }

  /** Leaves out columns. */
  drop<const Name extends NameOf<Row>>(
    names: Names<Name>,
    ...surplus: []
  ): Query<string extends keyof Row ? Row : Without<Row, Name>> {
    checkList(names, surplus, 'drop', true);
    return this.#then({ kind: 'drop', names: namesOf(names, 'names') });
  }

  /**
   * A row for each key, with its aggregates, as `Aggregator` gives them. With no keys, one row for the whole table.
   * @example query(sales).group('city', { n: 'count()', total: 'sum(price * qty)' })
   */
  group<const Key extends KeyOf<Row>, const Name extends string>(
    by: Names<Key>,
    aggregates: Readonly<Record<Name, string>>,
    options?: GroupOptions,
  ): Query<Flat<Picked<Row, Key> & Record<Name, unknown>>> {
    const assignments = assignmentsOf(aggregates, 'aggregates');
    return this.#then({ kind: 'group', names: namesOf(by, 'by'), assignments, isSorted: isSorted(options) });
  }

  /** The distinct rows, or with `on` the first whole row of each key. */
  unique(on?: Names<KeyOf<Row>>, options?: GroupOptions): Query<Row> {
    checkList(on, [], 'unique');
    return this.#then({
      kind: 'unique',
      names: on === undefined ? on : namesOf(on, 'on'),
      isSorted: isSorted(options),
    });
  }

  /**
   * The rows in a stable order, with nulls last. A minus makes a key descend, unless a column has that very name.
   * @example query(sales).sort(['city', '-price'])
   */
  sort(by: Names<KeyOf<Row> | `-${KeyOf<Row>}`>, ...surplus: []): Query<Row> {
    checkList(by, surplus, 'sort');
    return this.#then({ kind: 'sort', names: namesOf(by, 'by') });
  }

  /** The first rows, or the first of each key. It stops reading when it can, and after `sort` keeps only the candidates. */
  head(count: number, options?: HeadOptions<KeyOf<Row>>): Query<Row> {
    const { per = [] } = readOptions(options, ['per']);
    return this.#then({ kind: 'head', count: integer(count, 'count', 0), names: namesOf(per, 'per') });
  }

  /**
   * Each row, in its order, beside the other columns of the rows of `other` that share its key. That table is held
   * in memory. A column of it whose name is taken gets `_right`, and a miss is null.
   * @example query(orders).join('users.parquet', { on: { user: 'id' }, how: 'left' })
   */
  join<Other extends Source, const Keys extends On<Row, RowOf<Other>>, H extends How = 'inner'>(
    other: Other,
    options: JoinOptions<Keys, H> & KnownKeys<Keys, Row>,
  ): Query<Joined<Row, RowOf<Other>, Keys, H>>;
  /**
   * Each row beside the row of `other`, among those of its key, whose `asof` value is the latest at or before its own.
   * Neither table need be sorted.
   * @example query(flights).join(weather, { on: 'origin', asof: { departure: 'time' }, tolerance: '3h' })
   */
  join<
    Other extends Source,
    const Keys extends On<Row, RowOf<Other>> = never,
    H extends 'left' | 'inner' = 'left',
  >(
    other: Other,
    options: AsOfOptions<Keys, OneKey<Row, RowOf<Other>>, H>,
  ): Query<Joined<Row, RowOf<Other>, Keys, H>>;
  join(other: Source, options: unknown): unknown {
    return this.#then({ ...joinStep(options), others: [query(other).#recipe] });
  }

  /**
   * Adds columns that depend on other rows, and keeps the order of the rows. An aggregate covers the row's whole group,
   * or the frame that `rows` or `range` gives. There are also `lag`, `lead`, `rowNumber` and `rank`.
   * @example query(daily).window({ week: 'mean(delay)' }, { by: 'city', order: 'day', range: '7d' })
   */
  window<const Name extends string>(
    columns: Readonly<Record<Name, string>>,
    options?: WindowOptions<KeyOf<Row>>,
  ): Query<Flat<Without<Row, Name> & Record<Name, unknown>>> {
    return this.#then({ ...windowStep(options), assignments: assignmentsOf(columns, 'columns') });
  }

  /**
   * A row for each key of `rows` and a column for each value of `columns`, both sorted, holding the aggregate `value`.
   * @example query(sales).pivot({ rows: 'city', columns: 'month', value: 'sum(price)' })
   */
  pivot<const Key extends NameOf<Row> = never>(
    options: PivotOptions<Key, KeyOf<Row>>,
  ): Query<Pick<Row, Key> & AnyRow> {
    const { rows = [], columns, value } = readOptions(options, ['rows', 'columns', 'value']);
    return this.#then({
      kind: 'pivot',
      names: namesOf(rows, 'rows'),
      moreNames: someNamesOf(columns, 'columns'),
      assignments: [{ text: textOf(value, 'value') }],
    });
  }

  /**
   * A row for each item of some columns of lists, whose lengths must agree. An empty or null list gives none.
   * @example query(posts).explode('tags')
   */
  explode<const Name extends NameOf<Row>>(names: Names<Name>, ...surplus: []): Query<Exploded<Row, Name>> {
    checkList(names, surplus, 'explode');
    return this.#then({ kind: 'explode', names: namesOf(names, 'names') });
  }

  /**
   * The rows that differ in `other`, sorted by key, with the kind of `change` and the `columns` that changed. A
   * repeated key is a `KEY` error.
   * @example query('old.csv').diff('new.csv', { on: 'id' })
   */
  diff(other: Source, options: DiffOptions<NameOf<Row>>): Query<Flat<Row & Change>> {
    const names = someNamesOf(readOptions(options, ['on']).on, 'on');
    return this.#then({ kind: 'diff', others: [query(other).#recipe], names });
  }

  #run(options: ResultOptions | undefined, onWarning?: (message: string) => void): Run {
    const { tempDir, ...rest } = readOptions(options, RESULT);
    const { signal, onProgress } = checkOptions(rest, ['signal', 'onProgress']);
    const hooks = {
      signals: [signal],
      onRead: onProgress && ((progress: Parameters<typeof onProgress>[0]) => onProgress(progress)),
      onWarning,
    };
    return new Run(this.#recipe, hooks, false, tempDir === undefined ? tempDir : textOf(tempDir, 'tempDir'));
  }

  #runNow(name: string, isPositions: boolean, workspace?: Workspace): Delivered {
    if (!sourcesOf(this.#recipe).every(({ table }) => table))
      fail('TYPE', `${name}Sync is for sources in memory; await ${name}() for files and batches`);
    this.#recipe.source.signal?.throwIfAborted();
    return collectNow(this.#recipe, this.#recipe.source.records, isPositions, workspace);
  }

  /** The caller's own objects, if the result is some of them. */
  get #records(): ArrayLike<unknown> | undefined {
    return this.#recipe.steps.every(({ kind }) => KEEPING.includes(kind))
      ? this.#recipe.source.records
      : undefined;
  }

  static #pick(records: ArrayLike<unknown>, { columns: [{ layout }] }: Delivered): unknown[] {
    const [rows, picked] = [(layout as Numbers).data as Int32Array, plainArray(layout.length)];
    for (let at = 0; at < rows.length; at++) picked[at] = records[rows[at]];
    return picked;
  }

  /** The result as columns, computed off the event loop. */
  async toColumns(options?: ResultOptions): Promise<ColumnsOf<Row>> {
    return asColumns(await this.#run(options).collect()) as ColumnsOf<Row>;
  }

  /** As `toColumns`, for sources in memory. */
  toColumnsSync(): ColumnsOf<Row> {
    return asColumns(this.#runNow('toColumns', false)) as ColumnsOf<Row>;
  }

  /** The result as records. From records, `filter`, `sort`, `unique` and `head` give the caller's own objects. */
  async toRecords(options?: ResultOptions): Promise<Row[]> {
    const [run, records] = [this.#run(options), this.#records];
    const delivered = await run.collect(records !== undefined);
    return (
      records ? Query.#pick(records, delivered) : await inTurns(asRecords(delivered), run.hooks)
    ) as Row[];
  }

  /** As `toRecords`, for sources in memory. */
  toRecordsSync(): Row[] {
    const records = this.#records;
    return withWorkspace((workspace) => {
      const delivered = this.#runNow('toRecords', records !== undefined, workspace);
      return (records ? Query.#pick(records, delivered) : atOnce(asRecords(delivered))) as Row[];
    });
  }

  /** The result a batch of columns at a time. There is always a first batch, if only an empty one. */
  async *batches(options?: ResultOptions): AsyncGenerator<ColumnsOf<Row>, void, undefined> {
    for await (const [batch] of this.#run(options).batches()) yield asColumns(batch) as ColumnsOf<Row>;
  }

  /** Writes the result to a file or a stream, as `write` does. A failure leaves the old file. */
  async write(file: Destination, options?: QueryWriteOptions): Promise<void> {
    const names = WRITE.filter((name) => name !== 'columns' && name !== 'types');
    const { tempDir, onProgress, ...rest } = readOptions(options, [...names, 'tempDir']);
    const given = checkOptions(
      rest,
      names.filter((name) => name !== 'onProgress'),
    );
    await writeResult(
      this.#run({ signal: given.signal, onProgress, tempDir }, given.onWarning),
      new Target(file, given),
    );
  }
}

/**
 * Starts a query on columns, records, a path, a folder, a glob, a list of paths, a stream of bytes, an async iterable
 * of batches, or another query. The options are those of `read`. For files, `Row` says what a row is expected to be.
 * @example await query('sales.csv').group('city', { total: 'sum(price * qty)' }).sort('-total').toRecords();
 */
export function query<Row = AnyRow>(source: Files, options?: ReadOptions): Query<Row>;
export function query<S extends Source>(source: S, options?: ReadOptions): Query<RowOf<S>>;
export function query(source: unknown, options?: ReadOptions): unknown {
  if (!(source instanceof Query)) return new Query(INSIDE, sourceOf(source, options), []);
  if (options !== undefined)
    fail('TYPE', `a query takes no options as a source, but is given ${show(options)}`);
  return source;
}
