/** The bytes of a file, a stream or an array, decompressed, which can be read from the start again if need be. */
import { createReadStream, fstatSync, ReadStream, type Stats, statSync } from 'node:fs';
import { open, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { types } from 'node:util';
import { fail, show } from '../errors.js';
import { allocate, bufferOver, checkAttached } from '../memory.js';
import { type Compression, markedCompression } from './formats.js';
import { isAsyncIterable, pathOf } from './options.js';
import { decompressed, gathered, inSteps, unlessAborted } from './streams.js';
import { TemporaryFile } from './temporary.js';

const CHUNK = 4 << 20;
/** Enough to tell a format or an encoding by. */
const HEAD = 4096;

function refuseShrunken(size: number, left: number): never {
  return fail('PARSE', `the file shrank from ${size} to ${left} bytes while it was being read`);
}

/** A check that a path or a descriptor still has the bytes that it has now, if it is a regular file. */
function sizeCheck(file: string | Buffer | number): () => void {
  const status = (): Stats | undefined => {
    try {
      return typeof file === 'number' ? fstatSync(file) : statSync(file);
    } catch {
      // A file that has been removed or closed says nothing about the bytes that it gave.
      return undefined;
    }
  };
  const first = status();
  return () => {
    const now = status();
    if (first?.isFile() && now?.ino === first.ino && now.size < first.size)
      refuseShrunken(first.size, now.size);
  };
}

export class Source {
  /** The first bytes, decompressed. */
  head: Buffer = Buffer.alloc(0);
  /** How the source that was given is compressed. */
  compression: Compression | undefined;
  /** Known for a regular file, and for an array. */
  size: number | undefined;
  /** How far the latest pass has read. */
  position = 0;
  /** Refuses a file that is shorter than when it was opened. Whoever reads its path directly calls this. */
  checkSize = (): void => {};
  /** The path or the bytes of anything but a stream. */
  #stored: string | Uint8Array | undefined;
  /** Whether that is a copy, which is never compressed. */
  #isCopy = false;
  #stream: AsyncIterator<unknown> | undefined;
  #destroy: (() => void) | undefined;
  /** What a stream has given, for as long as another pass may follow. */
  #kept: Buffer[] | undefined = [];
  #pulling: Promise<boolean> | undefined;
  #passes = 0;
  #copy: TemporaryFile | undefined;

  constructor(readonly signal: AbortSignal | undefined) {}

  get gzipped(): boolean {
    return this.compression === 'gzip';
  }

  async open(from: unknown): Promise<void> {
    this.signal?.throwIfAborted();
    const path = pathOf(from);
    const status = path === undefined ? undefined : await stat(path);
    if (types.isUint8Array(from)) {
      checkAttached(from, 'the file');
      this.#store(from, from.length);
    } else if (path !== undefined && status?.isFile() && status.size > 0) {
      // Files such as those of /proc claim to be empty, and are read as streams.
      this.#store(path, status.size);
    } else {
      const stream = path === undefined ? from : createReadStream(path);
      if (!isAsyncIterable(stream))
        fail('TYPE', `the file must be a path or a stream, or a Uint8Array, but is ${show(from)}`);
      // Standard input is such a stream when it comes from a file, and has only a descriptor.
      if (stream instanceof ReadStream) this.checkSize = sizeCheck(stream.path ?? Reflect.get(stream, 'fd'));
      const iterator = stream[Symbol.asyncIterator]();
      this.#stream = iterator;
      this.#destroy = () => {
        (stream as { destroy?: () => void }).destroy?.();
        iterator.return?.().catch(() => {});
      };
    }
    this.head = await this.#start();
    this.compression = markedCompression(this.head);
    if (this.compression) this.head = await this.#start();
  }

  #store(stored: string | Uint8Array, size: number): void {
    this.#stored = stored;
    this.size = size;
    this.checkSize = typeof stored === 'string' ? sizeCheck(stored) : () => {};
  }

  async #start(): Promise<Buffer> {
    let head = Buffer.alloc(0);
    for await (const chunk of this.chunks(HEAD)) {
      head = Buffer.concat([head, chunk.subarray(0, HEAD - head.length)]);
      if (head.length === HEAD) break;
    }
    return head;
  }

  /** The content from its start. A chunk is lent only until the next is asked for. */
  chunks(size = CHUNK): AsyncGenerator<Buffer> {
    const stored = this.#stored;
    const chunks =
      stored === undefined
        ? this.#fromStream()
        : typeof stored === 'string'
          ? this.#fromFile(stored, size)
          : this.#fromBytes(stored, size);
    return this.compression && !this.#isCopy ? decompressed(chunks, this.compression, this.signal) : chunks;
  }

  /** Each chunk is a copy, which no other thread can change while the addon reads it. */
  async *#fromBytes(bytes: Uint8Array, size: number): AsyncGenerator<Buffer> {
    this.position = 0;
    for await (const part of inSteps(bytes, size)) {
      this.signal?.throwIfAborted();
      this.position += part.length;
      yield Buffer.from(part);
    }
    // The buffer may have been transferred or resized.
    if (this.size !== undefined && this.position < this.size) refuseShrunken(this.size, bytes.length);
  }

  /** Reads into one buffer while the other is in use. */
  async *#fromFile(path: string, size: number): AsyncGenerator<Buffer> {
    const file = await open(path);
    const buffers = [0, 1].map(() => bufferOver(allocate('uint8', Math.min(size, (this.size ?? size) + 1))));
    let reading = file.read(buffers[0]);
    this.position = 0;
    reading.catch(() => {});
    try {
      const opened = await file.stat();
      for (let turn = 1; ; turn ^= 1) {
        const { bytesRead, buffer } = await reading;
        this.signal?.throwIfAborted();
        if (bytesRead === 0) return this.#checkEnd(opened, await file.stat());
        reading = file.read(buffers[turn]);
        reading.catch(() => {});
        this.position += bytesRead;
        yield buffer.subarray(0, bytesRead);
      }
    } finally {
      await file.close();
    }
  }

  /** Files such as those of /sys end before the size that they claim, so an early end alone is no fault. */
  #checkEnd(opened: Stats, now: Stats): void {
    if (this.position >= (this.size ?? 0)) return;
    this.checkSize();
    const hasChanged = now.size !== opened.size || now.mtimeMs !== opened.mtimeMs;
    if (hasChanged && this.position < opened.size)
      refuseShrunken(opened.size, Math.min(now.size, this.position));
  }

  async *#fromStream(): AsyncGenerator<Buffer> {
    const kept = this.#kept ?? fail('TYPE', 'a stream can be read only once, unless it is scanned first');
    const pass = ++this.#passes;
    this.position = 0;
    // A decompressor may still be reading ahead for an earlier pass, which must take nothing from this one.
    for (let at = 0; (at < kept.length || (await this.#pull(kept))) && pass === this.#passes; ) {
      const chunk = kept[at];
      if (this.#kept) at++;
      else at -= kept.splice(0, at + 1).length - 1;
      this.position += chunk.length;
      yield chunk;
    }
  }

  /** Adds the stream's next chunk, unless it has ended. A pass that was left while it waited loses none. */
  #pull(kept: Buffer[]): Promise<boolean> {
    this.#pulling ??= (this.#stream as AsyncIterator<unknown>).next().then(({ done, value }) => {
      if (done) {
        this.checkSize();
        return false;
      }
      if (typeof value !== 'string' && !ArrayBuffer.isView(value))
        fail('TYPE', `a stream must give bytes or strings, but gave ${show(value)}`);
      kept.push(typeof value === 'string' ? Buffer.from(value) : Buffer.copyBytesFrom(value as Uint8Array));
      this.#pulling = undefined;
      return true;
    });
    return unlessAborted(this.#pulling, this.signal);
  }

  /** Says that the pass under way is the last, so that a stream's chunks need not be kept. */
  release(): void {
    this.#kept = undefined;
  }

  /**
   * Copies a stream to a temporary file, so that it can be read again. With `plain`, compressed data too.
   * Gives the path, or the bytes if they were given as an array or Node permits no temporary file.
   */
  async toFile(plain: boolean): Promise<string | Uint8Array> {
    if (this.#stored !== undefined && (this.#isCopy || !plain || !this.compression)) return this.#stored;
    this.#copy = TemporaryFile.at(join(tmpdir(), 'deckle-'), this.signal);
    const stored = this.#copy?.path ?? (await this.all());
    if (typeof stored === 'string')
      await writeFile(stored, this.#released(this.chunks()), { flag: 'wx', mode: 0o600 }).catch((error) => {
        this.#copy?.remove();
        throw error;
      });
    this.#store(stored, typeof stored === 'string' ? (await stat(stored)).size : stored.length);
    this.#isCopy = true;
    return stored;
  }

  async *#released(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      this.release();
      yield chunk;
    }
  }

  /** The whole content, at the start of a buffer of its own. */
  all(): Promise<Buffer> {
    return gathered(this.#released(this.chunks()), this.size);
  }

  close(): void {
    this.#destroy?.();
    this.#copy?.remove();
  }
}
