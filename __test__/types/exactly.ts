type IsAny<T> = 0 extends 1 & T ? true : false;

type Same<A, B> = IsAny<A> extends true ? false : [A, B] extends [B, A] ? true : false;

/** `typeOf(x).is<T>()` compiles only when the type of `x` and `T` are assignable to each other, and not `any`. */
export declare function typeOf<Actual>(value: Actual): {
  is<Expected>(...mismatch: Same<Actual, Expected> extends true ? [] : [actual: Actual]): void;
  /** Looser: `x` can be used as a `T` without a cast. */
  fits<Expected>(
    ...mismatch: IsAny<Actual> extends true
      ? [actual: Actual]
      : [Actual] extends [never]
        ? [actual: Actual]
        : [Actual] extends [Expected]
          ? []
          : [actual: Actual]
  ): void;
};

// @ts-expect-error a wider type is not the same
typeOf(1 as number).is<number | null>();
// @ts-expect-error nor is a narrower one
typeOf(1 as number | null).is<number>();
// @ts-expect-error any would hide every mistake
typeOf(JSON.parse('1')).is<number>();
// @ts-expect-error and so it does not fit either
typeOf(JSON.parse('1')).fits<number>();
