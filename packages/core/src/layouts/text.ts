/** Strings to and from WTF-8: UTF-8 that also spells lone surrogates, so that every JS string survives. */
import { Buffer, isAscii } from 'node:buffer';
import { fail, MAX_ROWS } from '../errors.js';
import { bufferOver, grown } from '../memory.js';
import { type Strings, strings } from './layout.js';

/** From this length the engine's encoder beats a loop over characters, despite the cost of calling it. */
const BULK_FROM = 48;
/** The engine joins and encodes this many strings faster than a loop copies them, a batch at a time. */
const JOINED_FROM = 32;
const BATCH_UNITS = 1 << 14;
const SAMPLE = 128;
/** Strings cut from one decoded block keep all of it alive, so blocks are small. */
const BLOCK_BYTES = 1 << 14;

/** Packs strings into bytes and offsets. */
export class TextBuilder {
  length = 0;
  #bytes: Uint8Array;
  #offsets: Int32Array;

  /** It starts in the given buffers, whatever they hold. */
  constructor(bytes: Uint8Array = new Uint8Array(64), offsets: Int32Array = new Int32Array(16)) {
    this.#bytes = bytes;
    this.#offsets = offsets;
    offsets[0] = 0;
  }

  /** Adds items from `start` on for as long as they are strings, and gives the position reached. */
  addRun(items: ArrayLike<unknown>, start: number, end: number): number {
    this.#offsets = grown(this.#offsets, this.length + end - start + 1);
    const offsets = this.#offsets;
    for (let at = start; ; ) {
      const from = at;
      const first = this.length;
      let count = first;
      let size = offsets[first];
      for (const limit = size + BATCH_UNITS; at < end && size < limit; at++) {
        const text = items[at];
        if (typeof text !== 'string') break;
        size += text.length;
        offsets[++count] = size;
      }
      if (at === from) return at;
      if (at - from < JOINED_FROM || !this.#writeAscii(items, from, at, size - offsets[first])) {
        for (let i = first; i < count; i++)
          offsets[i + 1] = this.#write(String(items[from + i - first]), offsets[i]);
      }
      this.length = count;
      if (from === start && at - from >= JOINED_FROM) this.#expect(items, at, end);
    }
  }

  /** Makes room for the rest of a long list, judged by a sample, so that the bytes are not copied as they grow. */
  #expect(items: ArrayLike<unknown>, start: number, end: number): void {
    if (end - start < SAMPLE * SAMPLE) return;
    let units = 0;
    for (let i = 0; i < SAMPLE; i++) {
      const text = items[start + Math.floor(((end - start) * i) / SAMPLE)];
      if (typeof text === 'string') units += Math.min(text.length, BULK_FROM);
    }
    const expected =
      this.#offsets[this.length] + 3 * BATCH_UNITS + Math.ceil((1.05 * units * (end - start)) / SAMPLE);
    this.#bytes = grown(this.#bytes, Math.min(expected, MAX_ROWS));
  }

  /** Writes strings in one go, unless one is not ASCII: only then are their lengths also their sizes. */
  #writeAscii(items: ArrayLike<unknown>, from: number, to: number, units: number): boolean {
    const start = this.#offsets[this.length];
    if (units > 2 * BATCH_UNITS || start + 3 * units > MAX_ROWS || !Array.isArray(items)) return false;
    this.#bytes = grown(this.#bytes, start + 3 * units);
    return bufferOver(this.#bytes).write(items.slice(from, to).join(''), start, 3 * units) === units;
  }

  add(text: string): void {
    this.#offsets = grown(this.#offsets, this.length + 2);
    this.#offsets[this.length + 1] = this.#write(text, this.#offsets[this.length]);
    this.length++;
  }

  finish(): Strings {
    return strings(
      this.#bytes.subarray(0, this.#offsets[this.length]),
      this.#offsets.subarray(0, this.length + 1),
    );
  }

  #write(text: string, start: number): number {
    const { length } = text;
    if (start + 3 * length > this.#bytes.length) {
      const end = start + Buffer.byteLength(text);
      if (end > MAX_ROWS) fail('LIMIT', `the strings need over ${MAX_ROWS} bytes, which is the limit`);
      this.#bytes = grown(this.#bytes, end);
    }
    const bytes = this.#bytes;
    if (length >= BULK_FROM && (text as string & { isWellFormed(): boolean }).isWellFormed()) {
      return start + bufferOver(bytes).write(text, start, Math.min(3 * length, bytes.length - start));
    }
    let all = 0;
    for (let i = 0; i < length; i++) {
      const unit = text.charCodeAt(i);
      bytes[start + i] = unit;
      all |= unit;
    }
    return all < 0x80 ? start + length : writeCodePoints(text, bytes, start);
  }
}

/** Writes a string from `start` on, and gives where it ends. There must be three bytes for each unit. */
export function writeCodePoints(text: string, bytes: Uint8Array, start: number): number {
  let at = start;
  for (let i = 0; i < text.length; i++) {
    const point = text.codePointAt(i) as number;
    if (point < 0x80) {
      bytes[at++] = point;
      continue;
    }
    const tail = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    bytes[at++] = (0xff80 >> tail) | (point >> (6 * tail));
    for (let shift = 6 * (tail - 1); shift >= 0; shift -= 6) bytes[at++] = 0x80 | ((point >> shift) & 0x3f);
    if (tail === 3) i++;
  }
  return at;
}

export function readText(bytes: Buffer, start: number, end: number): string {
  const text = bytes.toString('utf8', start, end);
  if (!text.includes('\ufffd')) return text;
  let [mended, from] = ['', start];
  for (let at = start; at + 2 < end; at++) {
    if (bytes[at] !== 0xed || bytes[at + 1] < 0xa0) continue;
    const surrogate = 0xd000 | ((bytes[at + 1] & 0x3f) << 6) | (bytes[at + 2] & 0x3f);
    mended += bytes.toString('utf8', from, at) + String.fromCharCode(surrogate);
    from = at + 3;
  }
  return mended + bytes.toString('utf8', from, end);
}

/** Fills `out` with the strings from `start` up to `end`, null ones as whatever bytes they hold. */
export function decodeTexts({ bytes, offsets }: Strings, start: number, end: number, out: unknown[]): void {
  const buffer = bufferOver(bytes);
  for (let at = start; at < end; ) {
    const origin = offsets[at];
    let last = at + 1;
    while (last < end && offsets[last + 1] - origin <= BLOCK_BYTES) last++;
    if (last - at > 1 && isAscii(buffer.subarray(origin, offsets[last]))) {
      const block = buffer.toString('latin1', origin, offsets[last]);
      for (; at < last; at++) out[at - start] = block.slice(offsets[at] - origin, offsets[at + 1] - origin);
    } else {
      for (; at < last; at++) out[at - start] = readText(buffer, offsets[at], offsets[at + 1]);
    }
  }
}
