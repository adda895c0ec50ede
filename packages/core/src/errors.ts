import { getSystemErrorMap, inspect } from 'node:util';

const CLASSES = {
  TYPE: TypeError,
  SHAPE: RangeError,
  RANGE: RangeError,
  KEY: Error,
  PARSE: SyntaxError,
  LIMIT: RangeError,
  MEMORY: RangeError,
  UNSUPPORTED: Error,
  INTERNAL: Error,
};

export type ErrorCode = keyof typeof CLASSES;

/** Positions and offsets are int32, as in Arrow. */
export const MAX_ROWS = 2 ** 31 - 1;
/** The deepest nesting that is read. A cyclic array runs into it. */
export const MAX_DEPTH = 64;

/** Throws an error whose `code` is `ERR_DECKLE_` and the given one. */
export function fail(code: ErrorCode, message: string): never {
  const error = Object.assign(new CLASSES[code](message), { code: `ERR_DECKLE_${code}` });
  Error.captureStackTrace(error, fail);
  throw error;
}

/** What the addon knows of an error besides its message. */
interface Fields {
  readonly errno?: number;
  readonly syscall?: string;
  readonly file?: string;
  readonly isUsage?: boolean;
}

const usages = new WeakMap<object, boolean>();

/** Throws an error of the addon's, with its fields. One of the system's is made as Node makes its own. */
export function raise(code: string, message: string, fields?: Fields | null): never {
  const { errno, syscall, isUsage, ...place } = fields ?? {};
  if (errno !== undefined) {
    const [name, cause] = getSystemErrorMap().get(-errno) ?? ['UNKNOWN', message];
    const path = place.file === undefined ? {} : { path: place.file };
    const text = `${name}: ${cause}, ${syscall}${place.file === undefined ? '' : ` '${place.file}'`}`;
    throw Object.assign(new Error(text), { errno: -errno, code: name, syscall, ...path });
  }
  const error = Object.assign(new CLASSES[code as ErrorCode](message), { code: `ERR_DECKLE_${code}` }, place);
  if (isUsage !== undefined) usages.set(error, isUsage);
  Error.captureStackTrace(error, raise);
  throw error;
}

/** Whether an error is a mistake in what was asked for, such as an unknown column, and not in the data. */
export function isUsageError(error: unknown): boolean {
  return usages.get(error as object) ?? (error as { code?: unknown } | null)?.code === 'ERR_DECKLE_KEY';
}

/** A value as a message shows it: on one line, and short. */
export function show(value: unknown): string {
  const text = inspect(value, {
    depth: 2,
    maxArrayLength: 8,
    maxStringLength: 60,
    breakLength: Infinity,
    compact: true,
  });
  return (text.length > 160 ? `${text.slice(0, 160)}…` : text).replace(/\s*\n\s*/g, ' ');
}

/** Refuses more rows than an int32 can number. */
export function checkRows(count: number, name: string): number {
  if (count > MAX_ROWS) fail('LIMIT', `${name} has ${count} items; the limit is ${MAX_ROWS}`);
  return count;
}
