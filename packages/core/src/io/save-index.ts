import { chunks } from '../engine/job.js';
import { readPath } from '../keys/index-file.js';
import { native } from '../native.js';
import { checkOptions } from './options.js';
import { type Content, toFile } from './sink.js';

export async function saveIndex(
  table: native.KeyTable,
  path: unknown,
  options: { signal?: AbortSignal } | undefined,
): Promise<void> {
  const file = readPath(path);
  const { signal } = checkOptions(options, ['signal']);
  signal?.throwIfAborted();
  const content: Content = (draft) =>
    chunks(() => native.Job.saveIndex(table, { path: draft }), [], { signals: [signal] });
  await toFile(file, content, signal, { mayBeMapped: true });
}
