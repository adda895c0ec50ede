import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { toArray } from 'deckle';

/** A new folder that holds some files, and goes when the test ends. Gives the path of a name in it. */
export function folder(t, files = {}) {
  const root = mkdtempSync(join(tmpdir(), 'deckle-test-'));
  t.teardown(() => rmSync(root, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(root, name), content);
  return (name = '') => join(root, name);
}

export const fixture = (name) => fileURLToPath(new URL(`../fixtures/files/${name}`, import.meta.url));

/** Columns as plain arrays. */
export const plain = (columns) =>
  Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, toArray(column)]));

export const dtypes = (columns) => Object.values(columns).map((column) => column.dtype);

/** Some content as a stream of chunks of `size` bytes. */
export async function* streamOf(content, size = 1 << 16) {
  const bytes = Buffer.from(content);
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

export async function gathered(batches) {
  const all = [];
  for await (const batch of batches) all.push(batch);
  return all;
}

export const rejects = (t, promise, code, message = /./) =>
  t.throwsAsync(promise, { code: `ERR_DECKLE_${code}`, message });

/** A repeatable source of whole numbers below a limit. */
export function draws(seed) {
  let state = seed;
  return (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
}
