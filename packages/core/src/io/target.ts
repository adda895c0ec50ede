/** Where something is written, and in which format. */
import { checkSignals, chunks, type Hooks, newId } from '../engine/job.js';
import { fail, show } from '../errors.js';
import { native } from '../native.js';
import { streamOf } from './byte-stream.js';
import { compressionOf, FORMATS, type Format, formatOf } from './formats.js';
import { pathOf, type WriteOptions } from './options.js';
import { type Content, toFile, toStream } from './sink.js';

export type Destination = string | URL | NodeJS.WritableStream;

export class Target {
  readonly format: Exclude<Format, 'xlsx'>;
  readonly #path: string | undefined;

  /** Refuses a destination or options that cannot be written, before any work is done. */
  constructor(
    private readonly file: Destination,
    private readonly options: WriteOptions,
  ) {
    const path = pathOf(file);
    if (path === undefined && typeof (file as NodeJS.WritableStream | null)?.write !== 'function')
      fail('TYPE', `the file must be a path or a writable stream, but is ${show(file)}`);
    const format = options.format ?? formatOf(path ?? '');
    if (!format)
      fail(
        'UNSUPPORTED',
        `${path ?? 'a stream'} has no known extension; give one of ${FORMATS.filter((it) => it !== 'xlsx').join(', ')} as the option \`format\``,
      );
    if (options.compression !== undefined && format !== 'parquet')
      fail(
        'UNSUPPORTED',
        `the option \`compression\` is for Parquet, but the format is ${format}; a name that ends in .gz or .zst compresses any file`,
      );
    if (format === 'xlsx')
      fail('UNSUPPORTED', 'xlsx is only read; write CSV with the option `spreadsheet` instead');
    [this.format, this.#path] = [format, path];
    options.signal?.throwIfAborted();
  }

  /** The format, if it is one that holds arrays. */
  get arrayFormat(): 'npy' | 'npz' | 'png' | undefined {
    return (['npy', 'npz', 'png'] as const).find((format) => format === this.format);
  }

  /** How the addon is to write a table. */
  request(isItems = false): native.WriteRequest {
    const { format, options } = this;
    const { delimiter = format === 'tsv' ? '\t' : ',', header = true, spreadsheet = false } = options;
    const encoding = /sv$|json$/.test(format) ? native.encodingName(options.encoding ?? 'utf-8') : 'utf-8';
    if (encoding !== 'utf-8' && encoding !== 'utf-16le')
      fail(
        'UNSUPPORTED',
        `text is written in 'utf-8' or 'utf-16le', but encoding is ${show(options.encoding)}`,
      );
    if (delimiter === 'whitespace' && format.endsWith('sv'))
      fail('RANGE', "the delimiter 'whitespace' is only for reading; give a space or a tab instead");
    return {
      ...{ format, isItems, hasHeader: header, isSpreadsheet: spreadsheet, codec: options.compression },
      delimiter: delimiter.charCodeAt(0),
      decimal: options.decimal?.charCodeAt(0),
      // Only a file is opened by a spreadsheet.
      warns: this.#path !== undefined && options.onWarning !== undefined,
      isUtf16: encoding === 'utf-16le',
    };
  }

  /** Writes what a job gives. */
  async put(content: (output: native.OutputRequest) => AsyncIterable<Uint8Array>): Promise<void> {
    const [path, { signal }] = [this.#path, this.options];
    const own: Content = (draft) => content({ path: draft, compression: compressionOf(path ?? '') });
    await (path === undefined
      ? toStream(this.file as NodeJS.WritableStream, own(), signal)
      : toFile(path, own, signal));
  }

  /** Writes bytes that were encoded here. `counted` has the rows so far. */
  putBytes(
    encoded: AsyncIterable<Uint8Array>,
    counted: { readonly rows: number },
    hooks: Hooks,
  ): Promise<void> {
    return this.put(async function* ({ compression }) {
      const [stream, id] = [compression && streamOf(encoded), newId()];
      const compress = (): native.Job => native.Job.compress(id, { compression });
      let bytes = 0;
      for await (const chunk of stream ? chunks(compress, [{ id, bytes: stream.next }], hooks) : encoded) {
        checkSignals(hooks);
        if (chunk.length > 0) yield chunk;
        bytes += chunk.length;
        hooks.onWritten?.({ bytes, totalBytes: undefined, rows: counted.rows });
      }
    });
  }
}
