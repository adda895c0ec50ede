/** Chunks of bytes on their way in or out. */
import type { Transform } from 'node:stream';
import { fail } from '../errors.js';

/** zlib's default of 16 KiB spends most of its time passing between threads. */
const ZLIB_CHUNK = 1 << 20;

/** Settles as `work` does, or as soon as the signal aborts: a pipe may keep the work waiting for ever. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    else signal.addEventListener('abort', abort, { once: true });
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

function through(chunks: AsyncIterable<Uint8Array>, transform: Transform): AsyncIterable<Buffer> {
  const { pipeline }: typeof import('node:stream') = require('node:stream');
  // An error destroys the transform, and so reaches whoever reads it.
  return pipeline(chunks, transform, () => {});
}

export function gzipped(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  const { createGzip }: typeof import('node:zlib') = require('node:zlib');
  return through(chunks, createGzip({ chunkSize: ZLIB_CHUNK }));
}

/** The chunks may be lent: each is copied before the next is asked for. */
export async function* gunzipped(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const { createGunzip }: typeof import('node:zlib') = require('node:zlib');
  async function* copies(): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) yield Buffer.from(chunk);
  }
  const gunzip = createGunzip({ chunkSize: ZLIB_CHUNK });
  try {
    yield* through(copies(), gunzip);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.startsWith('Z_')) throw error;
    const cause = code === 'Z_BUF_ERROR' ? 'is cut short' : `is damaged (${message})`;
    fail('PARSE', `byte ${gunzip.bytesWritten}: the gzip data ${cause}`);
  }
}
