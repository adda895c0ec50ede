/** A value that counts as one leaf, though it may be iterable. Made by `scalar`. */
export class ScalarOf<T = unknown> {
  readonly #value: T;

  /** @internal */
  constructor(value: T) {
    this.#value = value;
  }

  /** The value that was wrapped. */
  get value(): T {
    return this.#value;
  }

  /** The tag keeps a wrapped value from being read as a record. */
  get [Symbol.toStringTag](): string {
    return 'scalar';
  }
}

/**
 * Makes an array or another iterable count as one leaf, so that a callback receives it whole.
 * @example apply((x, list) => list.includes(x), [1, 5], scalar([1, 2])) // [true, false]
 */
export function scalar<T>(value: T): ScalarOf<Unwrapped<T>> {
  return (isWrapped(value) ? value : new ScalarOf(value)) as ScalarOf<Unwrapped<T>>;
}

/** The value inside `scalar(x)`, and any other type as it is. */
export type Unwrapped<T> = T extends ScalarOf<infer Inner> ? Inner : T;

/** @internal Whether `scalar` made this value. */
export function isWrapped(value: unknown): value is ScalarOf {
  return value instanceof ScalarOf;
}

/** @internal The value inside `scalar(x)`, and any other value as it is. */
export function unwrap<T>(value: T): Unwrapped<T> {
  return (isWrapped(value) ? value.value : value) as Unwrapped<T>;
}
