/** Parquet and Arrow IPC. */
import { setImmediate } from 'node:timers/promises';
import { isNested, type Layout } from '../../layouts/layout.js';
import { native } from '../../native.js';
import { distinctNames } from '../names.js';
import type { OpenOptions } from '../options.js';
import type { Source } from '../source.js';
import { receive } from '../trees.js';
import type { Reader } from './reader.js';

/** Records become objects, which cannot hold two fields of one name. */
function withDistinctNames(layout: Layout): Layout {
  if (isNested(layout)) return { ...layout, items: withDistinctNames(layout.items) };
  if (layout.kind !== 'fields') return layout;
  return {
    ...layout,
    names: distinctNames(layout.names ?? []),
    fields: layout.fields.map(withDistinctNames),
  };
}

export async function openColumnar(
  source: Source,
  format: 'parquet' | 'arrow',
  options: OpenOptions,
): Promise<Reader> {
  const stored = await source.toFile(true);
  // To a decoder, a file that shrinks looks damaged, or like a stream that has ended.
  const checked = <T>(decode: () => T): T => {
    try {
      return decode();
    } finally {
      source.checkSize();
    }
  };
  const file = checked(() =>
    typeof stored === 'string'
      ? native.ColumnarReader.ofFile(stored, format === 'parquet')
      : native.ColumnarReader.ofBytes(stored, format === 'parquet'),
  );
  const names = distinctNames(file.names());
  const total = file.rows();
  let rows = 0;
  return {
    format,
    names,
    spelling: { isText: false, decimal: options.decimal?.charCodeAt(0), dateOrder: options.dateOrder },
    isUniform: file.isUniform(),
    clash: 'string',
    unreadable() {
      const readable = file.readable();
      return new Set(names.filter((_, at) => !readable[at]));
    },
    async *batches(wanted): AsyncGenerator<Layout> {
      const positions = [...names.keys()].filter((at) => wanted?.has(names[at]) ?? true);
      const picked = positions.map((at) => names[at]);
      checked(() => file.select(positions));
      // The addon reads synchronously, so the event loop is given a turn between batches.
      for (; ; await setImmediate()) {
        const [, table] = receive(checked(() => file.batch()));
        if (table?.kind !== 'fields') return;
        rows += table.length;
        yield { ...table, names: picked, fields: table.fields.map(withDistinctNames) };
      }
    },
    share: () => (total ? rows / total : undefined),
    close: () => file.close(),
  };
}
