/** Chunks of bytes on their way in or out. */
import type { Transform } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { fail } from '../errors.js';
import { allocate, bufferOver, grown } from '../memory.js';
import { native } from '../native.js';
import type { Compression } from './formats.js';

/** zlib's default of 16 KiB spends most of its time passing between threads. */
const ZLIB_CHUNK = 1 << 20;

/** The addon works synchronously, and takes a few milliseconds over this many bytes. */
const STEP = 1 << 20;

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

/** A chunk in parts, with a turn for the event loop after each. */
export async function* inSteps(chunk: Uint8Array, step = STEP): AsyncGenerator<Uint8Array> {
  for (let at = 0; at < chunk.length; at += step) {
    yield chunk.subarray(at, at + step);
    await setImmediate();
  }
}

/** All the chunks end to end, in a buffer of their own. `expected` is a guess at their length. */
export async function gathered(chunks: AsyncIterable<Uint8Array>, expected = 0): Promise<Buffer> {
  let bytes = allocate('uint8', expected);
  let length = 0;
  for await (const chunk of chunks) {
    bytes = grown(bytes, length + chunk.length);
    bytes.set(chunk, length);
    length += chunk.length;
  }
  return bufferOver(bytes.subarray(0, length));
}

function through(chunks: AsyncIterable<Uint8Array>, transform: Transform): AsyncIterable<Buffer> {
  const { pipeline }: typeof import('node:stream') = require('node:stream');
  // An error destroys the transform, and so reaches whoever reads it.
  return pipeline(chunks, transform, () => {});
}

function gzipped(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  const { createGzip }: typeof import('node:zlib') = require('node:zlib');
  return through(chunks, createGzip({ chunkSize: ZLIB_CHUNK }));
}

async function* gunzipped(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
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

async function* toZstd(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const encoder = new native.ZstdEncoder();
  try {
    for await (const chunk of chunks) for await (const part of inSteps(chunk)) yield encoder.write(part);
    yield encoder.finish();
  } finally {
    encoder.close();
  }
}

async function* fromZstd(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const decoder = new native.ZstdDecoder();
  try {
    for await (const chunk of chunks) {
      for (let at = 0; ; await setImmediate()) {
        const [consumed, content] = decoder.step(chunk.subarray(at));
        if (content.length > 0) yield bufferOver(content);
        else if (consumed === 0) break;
        at += consumed;
      }
    }
    decoder.finish();
  } finally {
    decoder.close();
  }
}

export function compressed(
  chunks: AsyncIterable<Uint8Array>,
  compression: Compression | undefined,
): AsyncIterable<Uint8Array> {
  return compression ? { gzip: gzipped, zstd: toZstd }[compression](chunks) : chunks;
}

/** The chunks may be lent: none is used once the next has been asked for. */
export async function* decompressed(
  chunks: AsyncIterable<Buffer>,
  compression: Compression,
  signal: AbortSignal | undefined,
): AsyncGenerator<Buffer> {
  for await (const content of { gzip: gunzipped, zstd: fromZstd }[compression](chunks)) {
    // One chunk of the input may stand for gigabytes.
    signal?.throwIfAborted();
    yield content;
  }
}
