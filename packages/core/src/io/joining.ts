/** Batches end to end. */

import { isLoose } from '../arrays/container.js';
import { readPlain } from '../arrays/plain.js';
import { concatenate } from '../layouts/concatenate.js';
import { decode } from '../layouts/decode.js';
import { fields, type Layout, nullCount, nulls } from '../layouts/layout.js';
import { asText } from './converter.js';

/** The columns of a batch by name. A batch of nothing but nulls has none. */
export function fieldsOf(batch: Layout): Map<string, Layout> | undefined {
  if (batch.kind !== 'fields') return nullCount(batch) === batch.length ? new Map() : undefined;
  return new Map(batch.names?.map((name, at) => [name, batch.fields[at]]));
}

/** Records get every field that any has. `clash` says what becomes of unlike values. */
export function joinBatches(batches: readonly Layout[], clash: 'any' | 'string'): Layout {
  if (batches.length === 1) return batches[0];
  const tables = batches.map(fieldsOf);
  const isRecords = batches.some((it) => it.kind === 'fields') && batches.every((it) => nullCount(it) === 0);
  if (isRecords && tables.every((table) => table !== undefined)) {
    const names = [...new Set(tables.flatMap((table) => [...table.keys()]))];
    const column = (name: string): Layout =>
      joinBatches(
        tables.map((table, at) => table.get(name) ?? nulls(batches[at].length)),
        clash,
      );
    return fields(
      batches.reduce((sum, it) => sum + it.length, 0),
      names,
      names.map(column),
    );
  }
  if (batches.some(isLoose))
    return readPlain(
      batches.flatMap((batch) => decode(batch)),
      'the file',
    );
  const joined = concatenate(batches);
  return joined.kind === 'mixed' && clash === 'string' ? concatenate(batches.map(asText)) : joined;
}
