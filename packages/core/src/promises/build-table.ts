import { native } from '../native.js';
import { callWith } from './call.js';

/** Indexes a copy of some keys on a background thread. The table is this thread's, so an abort leaves nothing. */
export async function buildTable(keys: unknown, options: unknown): Promise<native.KeyTable> {
  const table = new native.KeyTable();
  try {
    await callWith('buildIndex', { id: table.share(), keys }, options);
    return table;
  } catch (error) {
    table.dispose();
    throw error;
  }
}
