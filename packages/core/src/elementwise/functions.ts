/** The named functions. Each takes scalars or arrays, broadcasts them, and passes nulls through. */
import { binary, unary } from './define.js';
import type { Binary, Unary } from './types.js';

/**
 * `a + b`. Integers wrap, booleans give their logical or, and a date moves by milliseconds.
 * @example add([[1, 2], [3]], [10, 20]) // [[11, 12], [23]]
 */
export const add: Binary<'sum'> = binary('add', (a, b) => a + b);
/** `a - b`. Integers wrap, and two dates give the milliseconds between them. */
export const subtract: Binary<'difference'> = binary('subtract', (a, b) => a - b);
/** `a * b`. Integers wrap. */
export const multiply: Binary<'product'> = binary('multiply', (a, b) => a * b);
/** `a / b`, in floats. */
export const divide: Binary<'float'> = binary('divide', (a, b) => a / b);
/** `a / b` rounded down. For integers, a divisor of zero is a `RANGE` error. */
export const floorDivide: Binary<'quotient'> = binary('floorDivide');
/** The remainder of `floorDivide`, which has the sign of `b`, unlike that of `%`. */
export const mod: Binary<'quotient'> = binary('mod');
/** `a ** b`. For integers, a negative exponent is a `RANGE` error. */
export const power: Binary<'quotient'> = binary('power');
/** The smaller of each pair, or NaN if either is. Strings and dates compare too. */
export const minimum: Binary<'selection'> = binary('minimum', Math.min);
/** The larger of each pair, or NaN if either is. Strings and dates compare too. */
export const maximum: Binary<'selection'> = binary('maximum', Math.max);
/** `sqrt(a * a + b * b)`, without overflow on the way. */
export const hypot: Binary<'float'> = binary('hypot');
/** The angle of the point `(x, y)`, from -π to π. As in `Math.atan2`, `y` comes first. */
export const atan2: Binary<'float'> = binary('atan2', undefined, 'y, x');

/** `-x`. Integers wrap. */
export const negative: Unary<'same'> = unary('negative', (x) => -x);
/** The size of each value. That of a complex number is a `float64`. */
export const abs: Unary<'part'> = unary('abs', Math.abs);
/** -1, 0 or 1, and NaN for NaN. A complex number gives `x / abs(x)`. */
export const sign: Unary<'same'> = unary('sign', (x) => Math.sign(x) + 0);
/** The square root. That of a negative real number is NaN. */
export const sqrt: Unary<'float'> = unary('sqrt', Math.sqrt);
/** e to the power `x`. */
export const exp: Unary<'float'> = unary('exp');
/** `exp(x) - 1`, accurate near 0. */
export const expm1: Unary<'float'> = unary('expm1');
/** The natural logarithm. */
export const log: Unary<'float'> = unary('log');
/** `log(1 + x)`, accurate near 0. */
export const log1p: Unary<'float'> = unary('log1p');
/** The logarithm to base 2. */
export const log2: Unary<'float'> = unary('log2');
/** The logarithm to base 10. */
export const log10: Unary<'float'> = unary('log10');
/** The sine of an angle in radians. */
export const sin: Unary<'float'> = unary('sin');
/** The cosine of an angle in radians. */
export const cos: Unary<'float'> = unary('cos');
/** The tangent of an angle in radians. */
export const tan: Unary<'float'> = unary('tan');
/** The inverse sine, in radians. */
export const asin: Unary<'float'> = unary('asin');
/** The inverse cosine, in radians. */
export const acos: Unary<'float'> = unary('acos');
/** The inverse tangent, in radians. */
export const atan: Unary<'float'> = unary('atan');
/** The hyperbolic sine. */
export const sinh: Unary<'float'> = unary('sinh');
/** The hyperbolic cosine. */
export const cosh: Unary<'float'> = unary('cosh');
/** The hyperbolic tangent. */
export const tanh: Unary<'float'> = unary('tanh');
/** The nearest whole number that is not above `x`. */
export const floor: Unary<'same'> = unary('floor', Math.floor);
/** The nearest whole number that is not below `x`. */
export const ceil: Unary<'same'> = unary('ceil', Math.ceil);
/** The nearest whole number. A half goes to the even one, unlike in `Math.round`. */
export const round: Unary<'same'> = unary('round');
/** The whole part of `x`. */
export const trunc: Unary<'same'> = unary('trunc', Math.trunc);
/** The complex conjugate. A real number is its own. */
export const conj: Unary<'same'> = unary('conj', (x) => x);
/** The real part. */
export const real: Unary<'part'> = unary('real', (x) => x);
/** The imaginary part, which is 0 for a real number. */
export const imag: Unary<'part'> = unary('imag', () => 0);

/** Whether each value is NaN, or an invalid date. */
const isNotANumber: Unary<'truth'> = unary('isNaN', Number.isNaN);
/** Whether each value is neither NaN nor infinite. */
const isFiniteNumber: Unary<'truth'> = unary('isFinite', Number.isFinite);

export { isFiniteNumber as isFinite, isNotANumber as isNaN };

/** `a === b`, by exact value across dtypes. NaN equals nothing. Strings and dates compare too. */
export const equal: Binary<'truth'> = binary('equal', (a, b) => a === b);
/** `a !== b`, the opposite of `equal`. */
export const notEqual: Binary<'truth'> = binary('notEqual', (a, b) => a !== b);
/** `a < b`, by exact value across dtypes. Strings go by code point, and dates by time. */
export const less: Binary<'truth'> = binary('less', (a, b) => a < b);
/** `a <= b`, by exact value across dtypes. Strings go by code point, and dates by time. */
export const lessEqual: Binary<'truth'> = binary('lessEqual', (a, b) => a <= b);
/** `a > b`, by exact value across dtypes. Strings go by code point, and dates by time. */
export const greater: Binary<'truth'> = binary('greater', (a, b) => a > b);
/** `a >= b`, by exact value across dtypes. Strings go by code point, and dates by time. */
export const greaterEqual: Binary<'truth'> = binary('greaterEqual', (a, b) => a >= b);
/** Whether both are true. A number is true unless it is 0. False beside null is false, as in SQL. */
export const and: Binary<'truth'> = binary('and', (a, b) => a !== 0 && b !== 0);
/** Whether either is true. A number is true unless it is 0. True beside null is true, as in SQL. */
export const or: Binary<'truth'> = binary('or', (a, b) => a !== 0 || b !== 0);
/** Whether each value is false, or 0. */
export const not: Unary<'truth'> = unary('not', (x) => x === 0);
