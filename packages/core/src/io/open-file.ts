/** A file that the addon has open, with what only JavaScript can give it or make of it. */
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { types } from 'node:util';
import { newId, type Party, result } from '../engine/job.js';
import { fail, show } from '../errors.js';
import { bufferOver, checkAttached } from '../memory.js';
import { native } from '../native.js';
import { type ByteStream, streamOf, streamOfArray } from './byte-stream.js';
import { formatOf } from './formats.js';
import { decodeNpy } from './npy.js';
import { type Archive, openNpz } from './npz-reader.js';
import { isAsyncIterable, type OpenOptions, pathOf } from './options.js';
import { isPermitted } from './permission.js';
import { decodePng } from './png.js';

export interface Opening extends OpenOptions {
  /** Whether a sheet's name may be its number from 1 instead. */
  readonly numbersSheets?: boolean;
  /** Where a stream is copied to if it must be read twice. */
  readonly tempDir?: string;
  /** The stream's iterator, if its first chunks were looked at. */
  readonly iterator?: AsyncIterator<unknown>;
}

export function emitWarning(message: string): void {
  process.emitWarning(message, 'DeckleWarning');
}

/** Puts a file's name before the message of an error about its content. */
export function named(error: unknown, name: string): unknown {
  const fault = error as (Error & { code?: unknown; file?: string }) | null;
  if (typeof fault?.code !== 'string' || !fault.code.startsWith('ERR_DECKLE_') || fault.file !== undefined)
    return error;
  const message = `${name}${/^(line|byte|row) \d/.test(fault.message) ? ',' : ':'} ${fault.message}`;
  return Object.assign(fault, {
    stack: fault.stack?.replace(fault.message, () => message),
    message,
    file: name,
  });
}

/** The path of a regular file, or else a stream. */
async function originOf(from: unknown, iterator?: AsyncIterator<unknown>): Promise<string | ByteStream> {
  if (types.isUint8Array(from)) {
    checkAttached(from, 'the file');
    return streamOfArray(from);
  }
  const path = pathOf(from);
  // Node's permission model does not see what the addon opens, but it does see this.
  const status = path === undefined ? undefined : await stat(path);
  // Files such as those of /proc claim to be empty, and are read as streams.
  if (path !== undefined && status?.isFile() && status.size > 0) return path;
  const stream = path === undefined ? from : createReadStream(path);
  if (!isAsyncIterable(stream))
    fail('TYPE', `the file must be a path or a stream, or a Uint8Array, but is ${show(from)}`);
  return streamOf(stream, iterator);
}

function requestOf(options: Opening): Omit<native.OpenRequest, 'id' | 'name' | 'isBytes'> {
  const { format, delimiter, encoding, decimal, header, skipRows, dateOrder, comment, rowNames, path } =
    options;
  const { sheet, nullValues, quote, tempDir = tmpdir() } = options;
  return {
    ...{ format, delimiter, encoding, decimal, header, skipRows, dateOrder, comment, rowNames, path },
    ...(typeof sheet === 'string' ? { sheetName: sheet } : { sheetAt: sheet }),
    numbersSheets: options.numbersSheets ?? false,
    nullValues: nullValues === undefined ? undefined : [nullValues].flat(),
    quote: quote === false ? '' : quote,
    escape: options.escape,
    tempDir: isPermitted(join(tempDir, 'deckle'), 'fs.read', 'fs.write') ? tempDir : undefined,
  };
}

export class OpenFile implements Party {
  readonly id: number = newId();
  handle!: native.OpenFile;
  facts!: native.FileFacts;
  /** The content of an NPY or PNG file, and of an NPZ file. */
  array: unknown;
  archive: Archive | undefined;
  /** All the keys of a JSON file, once a pass has found them. */
  scanned: string[] | undefined;
  #stream: ByteStream | undefined;

  private constructor(
    readonly name: string,
    readonly options: Opening,
  ) {}

  /** Opens a path, a stream or an array of bytes, and reads enough to tell what it holds. */
  static async open(from: unknown, options: Opening): Promise<OpenFile> {
    const path = pathOf(from) ?? pathOf((from as { path?: unknown } | null)?.path);
    const file = new OpenFile(
      options.name ?? path ?? (ArrayBuffer.isView(from) ? 'the bytes' : 'the stream'),
      options,
    );
    try {
      options.signal?.throwIfAborted();
      await file.#open(from, path);
      return file;
    } catch (error) {
      file.close();
      throw named(error, file.name);
    }
  }

  async #open(from: unknown, path: string | undefined): Promise<void> {
    const { id, name, options } = this;
    const origin = await originOf(from, options.iterator);
    if (typeof origin !== 'string') this.#stream = origin;
    const file = typeof origin === 'string' ? origin : undefined;
    const request = {
      ...requestOf(options),
      id,
      name,
      file,
      isBytes: ArrayBuffer.isView(from),
      named: formatOf(path ?? ''),
    };
    this.handle = await result(
      () => native.Job.open(request),
      [this],
      { signals: [options.signal] },
      (job) => job.opened(),
    );
    this.facts = this.handle.facts();
    const { format } = this.facts;
    if (format === 'npz') this.archive = openNpz(bufferOver(this.handle.arrays()), options);
    else if (format === 'npy' || format === 'png')
      this.array = (format === 'npy' ? decodeNpy : decodePng)(bufferOver(this.handle.arrays()));
  }

  /** The columns, or undefined if it holds no table. */
  get names(): readonly string[] | undefined {
    return this.scanned ?? this.archive?.table?.names ?? this.facts.names;
  }

  /** Whether its content was decoded whole, as arrays. */
  get isHeld(): boolean {
    return this.archive !== undefined || this.array !== undefined;
  }

  async bytes(): Promise<Uint8Array | undefined> {
    try {
      return await this.#stream?.next();
    } catch (error) {
      const fault = error as NodeJS.ErrnoException | null;
      if (fault?.code === 'EISDIR') fault.path ??= this.name;
      throw named(error, this.name);
    }
  }

  readonly warn = (message: string): void => (this.options.onWarning ?? emitWarning)(message);

  /** Runs something whose errors are about this file. */
  naming<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw named(error, this.name);
    }
  }

  close(): void {
    this.#stream?.close();
    this.handle?.close();
  }
}
