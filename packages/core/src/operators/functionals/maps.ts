/** The nonlinear operators that gradients and proximals are. */
import { compile } from '../../elementwise/evaluate.js';
import { type AnyOperator, Operator } from '../algebra/operator.js';
import { IN_PLACE, KERNEL } from '../algebra/protocol.js';
import type { Kernel } from '../linear/coordinates.js';
import { MultiplyOperator } from '../linear/multiply.js';
import { integral } from '../spaces/arithmetic.js';
import type { Vector } from '../spaces/element.js';
import { borrow, release } from '../spaces/scratch.js';
import type { ElementLike, LinearSpace } from '../spaces/space.js';

/** Gives the name under which an expression can use a value. */
export type Bind = (value: number | Vector) => string;
/** An expression in the stored numbers of `x`. Passing one formula's text as another's `x` fuses them. */
export type Formula = (x: string, bind: Bind) => string;

export function kernelOf(formula: Formula): Kernel {
  const variables: Record<string, unknown> = {};
  const bind: Bind = (value) => {
    const name = `v${Object.keys(variables).length}`;
    variables[name] = typeof value === 'number' ? value : value.data;
    return name;
  };
  const program = compile(formula('x', bind));
  return (x, out) => {
    program({ ...variables, x: x.data }, { out: out.data });
  };
}

/** The weighted sum of a formula over a vector. */
export function integralOf(formula: Formula): (x: Vector) => number {
  let kernel: Kernel | undefined;
  return (x) => {
    const terms = borrow(x.space);
    kernel ??= kernelOf(formula);
    kernel(x, terms);
    const total = integral(terms);
    release(terms);
    return total;
  };
}

/** A map of a space to itself, given by its kernel. */
export class KernelMap extends Operator<LinearSpace, LinearSpace> {
  readonly #name: string;
  readonly #derivative: ((x: Vector) => AnyOperator) | undefined;
  override readonly [KERNEL]: Kernel;

  constructor(space: LinearSpace, name: string, kernel: Kernel, derivative?: (x: Vector) => AnyOperator) {
    super(space, space);
    this.#name = name;
    this.#derivative = derivative;
    this[KERNEL] = kernel;
  }

  override derivative(x: ElementLike): AnyOperator {
    return this.#derivative?.(this.domain.vector(x, 'x')) ?? super.derivative(x);
  }

  override toString(): string {
    return `${this.#name}(${this.domain} → ${this.range})`;
  }
}

/** The derivative of a map that acts on each real value alone, with this slope. */
export function slopeOf(formula: Formula): (x: Vector) => AnyOperator {
  return (x) => {
    const slopes = x.space.blank();
    kernelOf(formula)(x, slopes);
    return new MultiplyOperator(slopes);
  };
}

/** A map whose kernel can write over its argument. */
export class InPlaceMap extends KernelMap {
  override [IN_PLACE](x: Vector): void {
    this[KERNEL](x, x);
  }
}

/** A map that acts on each stored number alone. */
export class PointwiseMap extends InPlaceMap {
  constructor(
    space: LinearSpace,
    name: string,
    /** @internal */ readonly formula: Formula,
    derivative?: (x: Vector) => AnyOperator,
  ) {
    super(space, name, kernelOf(formula), derivative);
  }
}
