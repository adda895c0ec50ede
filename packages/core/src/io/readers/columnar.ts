/** Parquet and Arrow IPC. */
import { setImmediate } from 'node:timers/promises';
import type { Layout } from '../../layouts/layout.js';
import { native } from '../../native.js';
import { distinctNames } from '../names.js';
import type { OpenOptions } from '../options.js';
import { receive } from '../trees.js';
import type { Reader } from './reader.js';

export function openColumnar(path: string, format: 'parquet' | 'arrow', options: OpenOptions): Reader {
  let file = new native.ColumnarReader(path, format === 'parquet');
  const [names, total] = [distinctNames(file.names()), file.rows()];
  let rows = 0;
  return {
    format,
    names,
    spelling: { isText: false, decimal: options.decimal?.charCodeAt(0), dateOrder: options.dateOrder },
    isUniform: file.isUniform(),
    clash: 'string',
    async *batches(wanted): AsyncGenerator<Layout> {
      const picked = names.filter((name) => wanted?.has(name) ?? true);
      if (picked.length < names.length) {
        file.close();
        file = new native.ColumnarReader(
          path,
          format === 'parquet',
          picked.map((name) => names.indexOf(name)),
        );
      }
      // The addon reads synchronously, so the event loop is given a turn between batches.
      for (; ; await setImmediate()) {
        const [, table] = receive(file.batch());
        if (table?.kind !== 'fields') return;
        rows += table.length;
        yield { ...table, names: picked };
      }
    },
    share: () => (total ? rows / total : undefined),
    close: () => file.close(),
  };
}
