/** A moving window of UTF-8 over a text file in any encoding. */
import { isAscii, isUtf8 } from 'node:buffer';
import { fail } from '../errors.js';
import { bufferOver, grown } from '../memory.js';
import { native } from '../native.js';
import type { OpenOptions } from './options.js';

/** The text of one batch. It does not depend on how the bytes arrive, so neither do results. */
export const BATCH_BYTES = 4 << 20;
const MAX_RECORD = 256 << 20;
const [LF, CR] = [10, 13];
const NOTHING: Buffer = Buffer.alloc(0);

/** The encoding that a file's start shows, and the length of its byte-order mark. */
function markedEncoding(head: Buffer, given: string | undefined): [string | undefined, number] {
  const start = head.toString('hex', 0, 4);
  if (start === 'fffe0000' || start === '0000feff')
    fail('UNSUPPORTED', 'the file is in UTF-32; save it as UTF-8');
  if (start.startsWith('efbbbf')) return ['utf-8', 3];
  if (start.startsWith('fffe')) return ['utf-16le', 2];
  if (start.startsWith('feff')) return ['utf-16be', 2];
  if (given !== undefined) return [native.encodingName(given) ?? undefined, 0];
  // UTF-16 has zeros in its first line, or after every line feed. Any other zero is part of a cell.
  const [first, last] = [head.indexOf(LF), head.lastIndexOf(LF)];
  const mayBeWide = head.subarray(0, first).includes(0) || (head[first + 1] === 0 && head[last + 1] === 0);
  if (first > 0 && !mayBeWide && isUtf8(head.subarray(0, last))) return [undefined, 0];
  const [even, odd] = [0, 1].map((side) => head.filter((byte, at) => byte === 0 && at % 2 === side).length);
  if (Math.max(even, odd) > head.length / 16 + 8 * Math.min(even, odd))
    return [odd > even ? 'utf-16le' : 'utf-16be', 0];
  if (even + odd > 2 + head.length / 64)
    fail('PARSE', 'the file is neither text nor in a format that can be read');
  return [undefined, 0];
}

/**
 * In Western text accented letters stand among plain ones, where in other scripts they come in runs. A good
 * share of well-formed runs means UTF-8 with a stray byte.
 */
function looksWestern(bytes: Buffer): boolean {
  const runs = bytes.toString('latin1', 0, 1 << 16).match(/[\x80-\xff]+/g) ?? [];
  const [all, long] = [runs.join(''), runs.filter((run) => run.length > 3).join('')];
  const wellFormed = runs.filter((run) => isUtf8(Buffer.from(run, 'latin1'))).length;
  return 2 * long.length <= all.length && 8 * wellFormed < runs.length && !/[\x81\x8d\x8f\x90\x9d]/.test(all);
}

export class TextWindow {
  /** Undefined for as long as the text has been ASCII, with nothing to say what it is. */
  encoding: string | undefined;
  readonly place: native.TextPlace = { line: 1, column: 0, newline: LF, isLast: false };
  #bytes: Uint8Array = new Uint8Array(0);
  /** The bytes from `#start` up to `#checked` are whole characters. Those up to `#end` begin one. */
  #start = 0;
  #checked = 0;
  #end = 0;
  /** What did not fit of the latest chunk. */
  #pending = NOTHING;
  #ended = false;
  #isMalformed = false;
  #mark: number;
  #transcoder: native.Transcoder | undefined;

  private constructor(
    private readonly chunks: AsyncIterator<Buffer> | Iterator<Buffer>,
    head: Buffer,
    private readonly options: OpenOptions,
  ) {
    [this.encoding, this.#mark] = markedEncoding(head, options.encoding);
    if (this.encoding && this.encoding !== 'utf-8') this.#transcoder = new native.Transcoder(this.encoding);
  }

  /** A window on the first batch of text. `head` is the start of the chunks. */
  static async open(
    chunks: AsyncIterator<Buffer> | Iterator<Buffer>,
    head: Buffer,
    options: OpenOptions,
  ): Promise<TextWindow> {
    const window = new TextWindow(chunks, head, options);
    try {
      await window.#fill(BATCH_BYTES);
    } catch (error) {
      await window.close();
      throw error;
    }
    const start = window.text.toString('latin1', 0, 1 << 16);
    if (/^[^\r\n]*\r+[^\r\n]/.test(start)) window.place.newline = CR;
    return window;
  }

  /** It is good until the window is next filled. */
  get text(): Buffer {
    return bufferOver(this.#bytes.subarray(this.#start, this.#checked));
  }

  /** Moves the start of the window on. */
  consume(count: number): void {
    const [passed, { place }] = [this.text.subarray(0, count), this];
    const lines = native.countByte(passed, place.newline);
    place.line += lines;
    place.column = lines > 0 ? count - 1 - passed.lastIndexOf(place.newline) : place.column + count;
    this.#start += count;
  }

  /** Reads on: to a whole batch, or to twice the text if that held no whole record. */
  async advance(): Promise<void> {
    const held = this.#end - this.#start;
    if (held > MAX_RECORD) {
      fail('LIMIT', `line ${this.place.line}: a record passes 256 MiB; is a quote or a bracket left open?`);
    }
    await this.#fill(Math.min(Math.max(BATCH_BYTES, 2 * held), MAX_RECORD + 1));
  }

  async close(): Promise<void> {
    await this.chunks.return?.();
  }

  async #fill(size: number): Promise<void> {
    this.#bytes.copyWithin(0, this.#start, this.#end);
    [this.#start, this.#checked, this.#end] = [0, this.#checked - this.#start, this.#end - this.#start];
    do {
      while (this.#end < size && (this.#pending.length > 0 || (await this.#pull()))) {
        const part = this.#pending.subarray(0, size - this.#end);
        this.#bytes = grown(this.#bytes, this.#end + part.length);
        this.#bytes.set(part, this.#end);
        this.#end += part.length;
        this.#pending = this.#pending.subarray(part.length);
      }
      this.place.isLast = this.#ended && this.#pending.length === 0;
    } while (!this.#check());
  }

  async #pull(): Promise<boolean> {
    if (this.#isMalformed) this.#refuse(this.#end);
    if (this.#ended) return false;
    const { done, value } = await this.chunks.next();
    const chunk: Buffer = done ? NOTHING : value;
    this.#ended = done === true;
    this.#accept(chunk.subarray(this.#mark));
    this.#mark = Math.max(0, this.#mark - chunk.length);
    return true;
  }

  #accept(bytes: Buffer): void {
    const [text, isWhole] = this.#transcoder?.decode(bytes, this.#ended) ?? [bytes, true];
    this.#pending = bufferOver(text);
    this.#isMalformed = !isWhole;
    this.#ended &&= isWhole;
  }

  /** Checks the new text. Gives false if it turned out to be Windows-1252, and was put back to be decoded. */
  #check(): boolean {
    let end = this.#end;
    if (!this.place.isLast) {
      while (end > this.#checked && end > this.#end - 3 && this.#bytes[end - 1] >> 6 === 2) end--;
      if (end > this.#checked && this.#bytes[end - 1] >= 0xc0) end--;
    }
    const fresh = bufferOver(this.#bytes.subarray(this.#checked, end));
    if (this.#transcoder || isAscii(fresh) || isUtf8(fresh)) {
      if (this.encoding === undefined && !isAscii(fresh)) this.encoding = 'utf-8';
      this.#checked = end;
      return true;
    }
    const valid = native.validPrefix(fresh);
    if (this.encoding || !isAscii(fresh.subarray(0, valid)) || !looksWestern(fresh.subarray(valid)))
      this.#refuse(this.#checked + valid);
    this.encoding = 'windows-1252';
    this.options.onWarning?.(
      'the text is not UTF-8, so it is read as Windows-1252; the option `encoding` names another',
    );
    this.#transcoder = new native.Transcoder(this.encoding);
    this.#accept(Buffer.concat([this.#bytes.subarray(this.#checked, this.#end), this.#pending]));
    this.#end = this.#checked;
    return false;
  }

  #refuse(at: number): never {
    const line =
      this.place.line + native.countByte(this.#bytes.subarray(this.#start, at), this.place.newline);
    const encoding = (this.encoding ?? 'utf-8').toUpperCase();
    fail(
      'PARSE',
      `line ${line}: the text is not valid ${encoding}; if it is not cut short, name its encoding with the option \`encoding\``,
    );
  }
}
