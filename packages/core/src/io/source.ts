/** The bytes of a file, a gzip or a stream, which can be read from the start again where that is needed. */
import { createReadStream } from 'node:fs';
import { open, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fail, show } from '../errors.js';
import { allocate, bufferOver, grown } from '../memory.js';
import { isAsyncIterable, pathOf } from './options.js';
import { gunzipped, unlessAborted } from './streams.js';
import { TemporaryFile } from './temporary.js';

const CHUNK = 4 << 20;
/** Enough to tell a format or an encoding by. */
const HEAD = 4096;

export class Source {
  /** The first bytes, decompressed. */
  head: Buffer = Buffer.alloc(0);
  gzipped = false;
  /** Known for a regular file. */
  size: number | undefined;
  /** How far the latest pass has read. */
  position = 0;
  #path: string | undefined;
  #stream: AsyncIterator<unknown> | undefined;
  #destroy: (() => void) | undefined;
  /** What a stream has given, for as long as another pass may follow. */
  #kept: Buffer[] | undefined = [];
  #pulling: Promise<boolean> | undefined;
  #passes = 0;
  #copy: TemporaryFile | undefined;

  constructor(readonly signal: AbortSignal | undefined) {}

  async open(from: unknown): Promise<void> {
    this.signal?.throwIfAborted();
    const path = pathOf(from);
    const status = path === undefined ? undefined : await stat(path);
    // Files such as those of /proc claim to be empty.
    if (status?.isFile() && status.size > 0) [this.#path, this.size] = [path, status.size];
    else {
      const stream = path === undefined ? from : createReadStream(path);
      if (!isAsyncIterable(stream)) fail('TYPE', `the file must be a path or a stream, but is ${show(from)}`);
      const iterator = stream[Symbol.asyncIterator]();
      this.#stream = iterator;
      this.#destroy = () => {
        (stream as { destroy?: () => void }).destroy?.();
        iterator.return?.().catch(() => {});
      };
    }
    this.head = await this.#start();
    this.gzipped = this.head[0] === 0x1f && this.head[1] === 0x8b;
    if (this.gzipped) this.head = await this.#start();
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
    const stored = this.#path === undefined ? this.#fromStream() : this.#fromFile(this.#path, size);
    return this.gzipped ? gunzipped(stored) : stored;
  }

  /** Reads into one buffer while the other is in use. */
  async *#fromFile(path: string, size: number): AsyncGenerator<Buffer> {
    const file = await open(path);
    const buffers = [0, 1].map(() => bufferOver(allocate('uint8', Math.min(size, (this.size ?? size) + 1))));
    let reading = file.read(buffers[0]);
    this.position = 0;
    try {
      for (let turn = 1; ; turn ^= 1) {
        const { bytesRead, buffer } = await reading;
        this.signal?.throwIfAborted();
        if (bytesRead === 0) return;
        reading = file.read(buffers[turn]);
        reading.catch(() => {});
        this.position += bytesRead;
        yield buffer.subarray(0, bytesRead);
      }
    } finally {
      await file.close();
    }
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
      if (done) return false;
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

  /** Copies a stream to a temporary file, so that it can be read again. With `plain`, a gzip too. */
  async toFile(plain: boolean): Promise<string> {
    if (this.#path !== undefined && !(plain && this.gzipped)) return this.#path;
    const [chunks, earlier] = [this.chunks(), this.#copy];
    const copy = new TemporaryFile(join(tmpdir(), 'deckle-'), this.signal);
    try {
      await writeFile(copy.path, this.#released(chunks), { flag: 'wx', mode: 0o600 });
    } catch (error) {
      copy.remove();
      throw error;
    }
    earlier?.remove();
    [this.#copy, this.#path, this.size, this.gzipped] = [
      copy,
      copy.path,
      (await stat(copy.path)).size,
      false,
    ];
    return copy.path;
  }

  async *#released(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      this.release();
      yield chunk;
    }
  }

  /** The whole content, at the start of a buffer of its own. */
  async all(): Promise<Buffer> {
    let [bytes, length] = [allocate('uint8', this.size ?? 0), 0];
    for await (const chunk of this.#released(this.chunks())) {
      bytes = grown(bytes, length + chunk.length);
      bytes.set(chunk, length);
      length += chunk.length;
    }
    return bufferOver(bytes.subarray(0, length));
  }

  close(): void {
    this.#destroy?.();
    this.#copy?.remove();
  }
}
