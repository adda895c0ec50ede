/** Positions and slices, as JavaScript arrays and as NumPy mean them. */
import { fail, show } from '../errors.js';
import { integer, isRecord, readOptions } from '../options.js';

/** NumPy's slice. A missing or null bound is open. */
export interface Slice {
  start?: number | null;
  stop?: number | null;
  step?: number | null;
}

/** What picks along one axis: a position, a slice such as `'1:-1:2'`, or `'...'` for the axes not named. */
export type Index = number | string | Slice;

function whole(value: unknown, name: string): number {
  if (typeof value !== 'number') fail('TYPE', `${name} must be a number, but is ${show(value)}`);
  return Math.trunc(value) || 0;
}

/** The position that `Array.prototype.at` would read, or -1 if there is none. */
export function positionAt(index: number, length: number): number {
  const at = whole(index, 'index');
  return at < -length || at >= length ? -1 : at < 0 ? at + length : at;
}

/** The range that `Array.prototype.slice` would copy. */
export function sliceBounds(
  start: number | undefined,
  end: number | undefined,
  length: number,
): [number, number] {
  const clamp = (at: number): number => (at < 0 ? Math.max(at + length, 0) : Math.min(at, length));
  const from = clamp(whole(start ?? 0, 'start'));
  return [from, Math.max(from, clamp(whole(end ?? length, 'end')))];
}

/** A position along an axis, where a negative one counts from the end. */
export function positionOn(index: unknown, length: number, axis: number): number {
  const at = integer(index, 'an index');
  if (at < -length || at >= length) fail('RANGE', `index ${at} is outside axis ${axis}, of length ${length}`);
  return at < 0 ? at + length : at;
}

/** A slice given as text or as an object, with null for each open bound. */
export function readSlice(index: unknown): Required<Slice> {
  let parts: unknown[];
  if (typeof index === 'string') {
    const texts = index.split(':').map((part) => part.trim());
    if (texts.length < 2 || texts.length > 3 || !texts.every((part) => /^([-+]?\d+)?$/.test(part))) {
      fail(
        'PARSE',
        `${show(index)} is not a slice; expected 'start:stop' or 'start:stop:step', any of them left out`,
      );
    }
    parts = texts.map((part) => (part === '' ? null : Number(part)));
  } else if (isRecord(index)) {
    const { start, stop, step } = readOptions(index as Slice, ['start', 'stop', 'step']);
    parts = [start, stop, step];
  } else fail('TYPE', `an index must be an integer, a slice or '...', but is ${show(index)}`);
  const [start, stop, step] = ['start', 'stop', 'step'].map((name, at) =>
    (parts[at] ?? null) === null ? null : integer(parts[at], `a slice's ${name}`),
  );
  if (step === 0) fail('RANGE', "a slice's step cannot be 0");
  return { start, stop, step };
}

/** The positions that a slice picks from `length`. */
export function resolveSlice(slice: Slice, length: number): { start: number; step: number; count: number } {
  const step = slice.step ?? 1;
  const [low, high] = step > 0 ? [0, length] : [-1, length - 1];
  const clamp = (at: number | null | undefined, open: number): number =>
    at === null || at === undefined ? open : Math.min(Math.max(at < 0 ? at + length : at, low), high);
  const [start, stop] = [clamp(slice.start, step > 0 ? low : high), clamp(slice.stop, step > 0 ? high : low)];
  return { start, step, count: Math.max(Math.ceil((stop - start) / step), 0) };
}

/** One index for each of `ndim` axes: `'...'`, or else the end, stands for whole slices. */
export function expandIndex(index: readonly Index[], ndim: number): Index[] {
  const at = index.indexOf('...');
  if (at !== index.lastIndexOf('...')) fail('RANGE', "an index can hold '...' only once");
  const named = index.length - (at < 0 ? 0 : 1);
  if (named > ndim) fail('RANGE', `${named} indices are too many for an array of ${ndim} axes`);
  return index.toSpliced(at < 0 ? named : at, 1, ...new Array<Index>(ndim - named).fill(':'));
}
