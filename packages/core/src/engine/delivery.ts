/** The columns of a result, brought over from the addon. */
import { setImmediate } from 'node:timers/promises';
import { columnsFrom } from '../arrays/column-order.js';
import { container } from '../arrays/container.js';
import { rememberType } from '../arrays/stated-types.js';
import { unwire } from '../arrays/wire.js';
import { decode } from '../layouts/decode.js';
import { fields, type Layout } from '../layouts/layout.js';
import type { native } from '../native.js';
import { checkSignals, type Hooks } from './job.js';

/** The bytes that are copied, and the values that are made into objects, between two turns of the event loop. */
const STEP_BYTES = 2 << 20;
const STEP_VALUES = 1 << 15;

export interface Delivered {
  readonly length: number;
  readonly columns: readonly (Omit<native.DeliveredColumn, 'weight'> & { readonly layout: Layout })[];
}

/** Work in steps. It yields where the event loop may turn. */
export type Steps<T> = Generator<undefined, T, undefined>;

export function atOnce<T>(steps: Steps<T>): T {
  for (;;) {
    const { done, value } = steps.next();
    if (done) return value;
  }
}

export async function inTurns<T>(steps: Steps<T>, hooks: Hooks): Promise<T> {
  for (; ; checkSignals(hooks)) {
    const { done, value } = steps.next();
    if (done) return value;
    await setImmediate();
  }
}

export function* receive(delivery: native.Delivery): Steps<Delivered> {
  const columns = [];
  let copied = 0;
  for (const [at, column] of delivery.columns().entries()) {
    const isSmall = column.weight <= STEP_BYTES;
    const words = delivery.layout(at, isSmall);
    for (const [place, word] of isSmall ? [] : words.entries()) {
      if (typeof word !== 'object') continue;
      const step = STEP_BYTES / word.BYTES_PER_ELEMENT;
      for (let start = 0; start < word.length; start += step) {
        delivery.fill(at, place, start, word.subarray(start, start + step));
        yield;
      }
    }
    delivery.release(at);
    columns.push({ ...column, layout: unwire(words) });
    copied += column.weight + 1000;
    if (copied < STEP_BYTES) continue;
    copied = 0;
    yield;
  }
  return { length: delivery.length, columns };
}

export function asColumns({ columns }: Delivered): Record<string, unknown> {
  return columnsFrom(
    columns.map(({ name, layout, isPlain, stated }) => [
      name,
      rememberType(container(layout, isPlain ? 'any' : undefined), stated),
    ]),
  );
}

export function asLayout({ length, columns }: Delivered): Layout {
  return fields(
    length,
    columns.map(({ name }) => name),
    columns.map(({ layout }) => layout),
  );
}

export function* asRecords(delivered: Delivered): Steps<unknown[]> {
  const [table, records] = [asLayout(delivered), [] as unknown[]];
  const step = Math.ceil(STEP_VALUES / Math.max(1, delivered.columns.length));
  for (let start = 0; start < table.length; start += step) {
    if (start > 0) yield;
    for (const record of decode(table, start, Math.min(start + step, table.length))) records.push(record);
  }
  return records;
}
