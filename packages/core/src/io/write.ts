import { readPlain } from '../arrays/plain.js';
import { read } from '../arrays/read.js';
import { statedType } from '../arrays/stated-types.js';
import type { Hooks } from '../engine/job.js';
import { Run, type Source } from '../engine/run.js';
import { Feed, type Table, tableOfLayout } from '../engine/tables.js';
import { fail, show } from '../errors.js';
import { type Fields, fields, type Layout, nulls, type Strings } from '../layouts/layout.js';
import { checkText } from '../layouts/well-formed.js';
import { native } from '../native.js';
import { isRecord } from '../options.js';
import { encodeArrays } from './array-writer.js';
import { withType } from './cell-converter.js';
import { select } from './names.js';
import { arraysOfObject, encodeNpz } from './npz-writer.js';
import { checkOptions, isAsyncIterable, WRITE, type WriteOptions } from './options.js';
import { tabulate } from './tabulate.js';
import { type Destination, Target } from './target.js';

/** Some data, as batches. Each table has the columns of the first, or those that the options pick. */
class Batches {
  rows = 0;
  readonly isScalar: boolean = false;
  readonly #whole: Layout | undefined;
  readonly #converter = new native.CellConverter(true);
  #types: ReturnType<typeof select> | undefined;
  /** The first batch as it was given, whose columns may remember their types. */
  #first: unknown;

  constructor(
    private readonly data: unknown,
    private readonly options: WriteOptions,
  ) {
    if (isAsyncIterable(data)) return;
    const { layout, form } = read(data, 'data');
    [this.#whole, this.isScalar] = [layout, form === 'scalar'];
  }

  #arranged(batch: Layout): Layout {
    const { options } = this;
    const isTable = batch.kind === 'fields' || (batch.length === 0 && (this.#types || options.columns));
    if (!isTable)
      return this.#types || options.columns ? fail('TYPE', 'data must be a table, but is an array') : batch;
    const table = tableOfLayout(batch.kind === 'fields' ? batch : fields(0, [], []));
    const { names, length } = table;
    this.#types ??= select(length === 0 && names.length === 0 ? (options.columns ?? []) : names, options);
    const types = this.#types;
    const stranger = options.columns ? undefined : names.find((name) => !types.has(name));
    if (stranger !== undefined)
      fail('KEY', `a batch has the column ${show(stranger)}, which the first did not`);
    const members = [...types].map(([name, type]) =>
      withType(table.column(name) ?? nulls(length), type, name, this.#converter, this.rows),
    );
    return fields(length, [...types.keys()], members, batch.validity);
  }

  async *layouts(): AsyncGenerator<Layout> {
    let isEmpty = true;
    for await (const batch of isAsyncIterable(this.data) ? this.data : [[this.data]]) {
      this.options.signal?.throwIfAborted();
      if (isEmpty) this.#first = this.#whole ? this.data : batch;
      const layout = this.#whole ?? read(batch, 'a batch').layout;
      isEmpty = false;
      yield this.#arranged(layout);
      this.rows += layout.length;
    }
    if (isEmpty) yield this.#arranged(fields(0, [], []));
  }

  /** With `isItems` each table has the items as its one column. */
  async *#tables(isItems: boolean): AsyncGenerator<Table> {
    const stated = (name: string): object | undefined =>
      isRecord(this.#first) && !this.#types?.get(name) ? statedType(this.#first[name]) : undefined;
    let width: number | undefined;
    for await (const layout of this.layouts()) {
      if (layout.kind === 'fields' && width === undefined)
        checkText(readPlain(['', ...(layout.names ?? [])], 'the names') as Strings);
      const table: Fields = isItems ? fields(layout.length, [''], [layout]) : tabulate(layout);
      width ??= table.fields.length;
      if (table.fields.length !== width)
        fail('SHAPE', `a batch has ${table.fields.length} columns, but the first had ${width}`);
      yield tableOfLayout(table, stated);
    }
  }

  source(isItems: boolean): Source {
    const open = async (run: Run): Promise<{ memory: native.MemoryRequest }> => {
      const tables = this.#tables(isItems);
      const first = (await tables.next()).value as Table;
      return { memory: run.own(run.serve(new Feed(first, this.#whole ? undefined : tables))).request() };
    };
    return { open };
  }
}

/**
 * Writes a table, an array, or an async iterable of batches of either. A file is written under a temporary
 * name and then renamed, so a failure leaves the old one; `.gz` or `.zst` compresses it. A stream is left
 * open. NPZ takes an object of arrays, which may have any shapes.
 * @example await write('totals.parquet', { city: ['Oslo', 'Lima'], total: [3, 4] });
 */
export async function write(file: Destination, data: unknown, options?: WriteOptions): Promise<void> {
  const given = checkOptions(options, WRITE);
  const target = new Target(file, given);
  const { format, arrayFormat } = target;
  const hooks: Hooks = { signals: [given.signal], onWritten: given.onProgress, onWarning: given.onWarning };
  if (format === 'npz' && isRecord(data) && !isAsyncIterable(data)) {
    const arrays = arraysOfObject(data, given);
    const rows = arrays.reduce((most, { layout }) => Math.max(most, layout.length), 0);
    return target.putBytes(encodeNpz(arrays), { rows }, hooks);
  }
  const batches = new Batches(data, given);
  if (arrayFormat)
    return target.putBytes(encodeArrays(batches.layouts(), arrayFormat, batches.isScalar), batches, hooks);
  const isItems = format.endsWith('json');
  // One value is written by itself, as on a line of NDJSON.
  const request = { ...target.request(isItems), ...(isItems && batches.isScalar && { format: 'ndjson' }) };
  await target.put((output) =>
    new Run({ source: batches.source(isItems), steps: [] }, hooks).write(request, output),
  );
}
