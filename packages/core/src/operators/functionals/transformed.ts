/** `outer * f(inner * x - shift) + <x, slope> + constant`: a family that holds its own convex conjugates. */
import { fail } from '../../errors.js';
import { TIMES } from '../algebra/mode.js';
import { type AnyOperator, readMap } from '../algebra/operator.js';
import { addTo, KERNEL, run } from '../algebra/protocol.js';
import { NullOperator } from '../linear/null.js';
import { IdentityOperator, ScalingOperator } from '../linear/scaling.js';
import { combine, realInner } from '../spaces/arithmetic.js';
import type { Vector } from '../spaces/element.js';
import { positive } from '../spaces/scalars.js';
import { borrow, release } from '../spaces/scratch.js';
import type { LinearSpace } from '../spaces/space.js';
import { Rescaling } from './field-lengths.js';
import { type AnyFunctional, Functional } from './functional.js';
import { type Formula, InPlaceMap, KernelMap, PointwiseMap } from './maps.js';

interface Transform {
  readonly outer: number;
  readonly inner: number;
  readonly shift: Vector | null;
  readonly slope: Vector | null;
  readonly constant: number;
}

const NONE: Transform = { outer: 1, inner: 1, shift: null, slope: null, constant: 0 };

/** `a x + b y`, where null is zero. */
function sum(a: number, x: Vector | null, b = 0, y: Vector | null = null): Vector | null {
  if (x === null) return y && sum(b, y);
  if (a === 1 && y === null) return x;
  const result = x.space.blank();
  combine(result, a, x, y ? b : undefined, y ?? x);
  return result;
}

const dot = (x: Vector | null, y: Vector | null): number => (x && y ? realInner(x, y) : 0);

class Transformed extends Functional<LinearSpace> {
  constructor(
    readonly f: AnyFunctional,
    readonly transform: Transform,
  ) {
    const { outer, inner } = transform;
    super(f.domain, { gradLipschitz: outer === 0 ? 0 : Math.abs(outer) * inner ** 2 * f.gradLipschitz });
  }

  override get gradient(): AnyOperator {
    const { outer, inner, shift, slope } = this.transform;
    const gradient =
      outer === 0 ? new NullOperator(this.domain) : readMap(this.f.gradient, 'the gradient', this.domain);
    if (gradient.isLinear && !shift && !slope) return gradient.scale(outer * inner ** 2);
    return new KernelMap(
      this.domain,
      'Gradient',
      (x, out) =>
        this.#atArgument(x, (argument) => addTo(gradient, argument, out, TIMES, outer * inner, slope)),
      (x) =>
        this.#atArgument(x, (argument) =>
          gradient.derivative(x.space.unbox(argument.copy())).scale(outer * inner ** 2),
        ),
    );
  }

  override get convexConj(): AnyFunctional {
    const { outer, inner, shift, slope, constant } = this.#convex();
    if (outer === 0) return super.convexConj;
    return transformed(this.f.convexConj, {
      outer,
      inner: 1 / (outer * inner),
      shift: sum(1 / (outer * inner), slope),
      slope: sum(1 / inner, shift),
      constant: -constant - dot(slope, shift) / inner,
    });
  }

  /** `(p(inner * (x - sigma * slope) - shift) + shift) / inner`, where `p` is a proximal of `f`. */
  override proximal(sigma: number): AnyOperator {
    const { outer, inner, shift, slope } = this.#convex();
    if (Array.isArray(sigma) && inner === 1 && !shift && !slope && outer > 0)
      return this.f.proximal(sigma.map((step) => step * outer) as never);
    const step = positive(sigma, 'sigma') * outer * inner * inner;
    const p =
      outer === 0
        ? new IdentityOperator(this.domain)
        : readMap(this.f.proximal(step), 'the proximal', this.domain);
    if (!shift && !slope && (inner === 1 || p.isLinear)) return p;
    if (!shift && !slope && p instanceof Rescaling) return p.shrunkBy(Math.abs(inner));
    if (p instanceof ScalingOperator && typeof p.scalar === 'number') {
      const constant = sum((1 - p.scalar) / inner, shift, -p.scalar * sigma, slope) as Vector;
      return new InPlaceMap(
        this.domain,
        'Proximal',
        (x, out) => combine(out, p.scalar, x, 1, constant),
        () => p,
      );
    }
    if (p instanceof PointwiseMap)
      return new PointwiseMap(this.domain, 'Proximal', this.#around(p.formula, sigma));
    const offset = sum(-inner * sigma, slope, -1, shift);
    return new KernelMap(this.domain, 'Proximal', (x, out) => {
      const argument = borrow(x.space);
      combine(argument, inner, x, offset ? 1 : undefined, offset ?? x);
      run(p, argument, out, TIMES);
      combine(out, 1 / inner, out, shift ? 1 / inner : undefined, shift ?? out);
      release(argument);
    });
  }

  override toString(): string {
    const { outer, shift } = this.transform;
    return `${this.f}${shift ? '.translated(…)' : ''}${outer === 1 ? '' : `.scale(${outer})`}`;
  }

  override [KERNEL](x: Vector, out: Vector): void {
    const { outer, slope, constant } = this.transform;
    out.data[0] = 0;
    if (outer !== 0) this.#atArgument(x, (argument) => run(this.f, argument, out, TIMES));
    out.data[0] = outer * out.data[0] + dot(x, slope) + constant;
  }

  #convex(): Transform {
    if (this.transform.outer < 0)
      fail('UNSUPPORTED', `${this} is not convex, so it has no proximal or conjugate`);
    return this.transform;
  }

  #atArgument<T>(x: Vector, use: (argument: Vector) => T): T {
    const { inner, shift } = this.transform;
    if (inner === 1 && shift === null) return use(x);
    const argument = borrow(x.space);
    combine(argument, inner, x, shift ? -1 : undefined, shift ?? x);
    const result = use(argument);
    release(argument);
    return result;
  }

  /** The whole proximal as one expression, so that it takes one pass. */
  #around(formula: Formula, sigma: number): Formula {
    const { inner, shift, slope } = this.transform;
    return (x, bind) => {
      const moved = slope ? `(${x} - ${bind(sigma)} * ${bind(slope)})` : x;
      const scaled = inner === 1 ? moved : `(${bind(inner)} * ${moved})`;
      const offset = shift && bind(shift);
      const result = offset
        ? `(${formula(`(${scaled} - ${offset})`, bind)}) + ${offset}`
        : formula(scaled, bind);
      return inner === 1 ? result : `(${result}) * ${bind(1 / inner)}`;
    };
  }
}

/** A transform of a transform is one, so these never nest. */
export function transformed(f: AnyFunctional, change: Partial<Transform>): AnyFunctional {
  const next = { ...NONE, ...change };
  if (!(f instanceof Transformed)) return new Transformed(f, next);
  const first = f.transform;
  return new Transformed(f.f, {
    outer: next.outer * first.outer,
    inner: first.inner * next.inner,
    shift: sum(1, first.shift, first.inner, next.shift),
    slope: sum(next.outer * next.inner, first.slope, 1, next.slope),
    constant: next.outer * (first.constant - dot(next.shift, first.slope)) + next.constant,
  });
}
