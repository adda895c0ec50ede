import { evaluate } from '../../elementwise/evaluate.js';
import { fail, show } from '../../errors.js';
import { allocate } from '../../memory.js';
import { finite } from '../../options.js';
import { ALL_MODES, isInverse, type Mode } from '../algebra/mode.js';
import { LinearOperator } from '../algebra/operator.js';
import { KERNEL } from '../algebra/protocol.js';
import type { Vector } from '../spaces/element.js';
import { type LinearSpace, readSpace, type Space } from '../spaces/space.js';
import { readSubspace, volumesOf } from '../spaces/tensor-product.js';
import { readTensorSpace } from '../spaces/tensor-space.js';
import type { Weights } from '../spaces/weights.js';

function chosenVolumes(domain: LinearSpace, spaces: unknown): Weights {
  if (spaces === null || spaces === undefined) return domain.volumes;
  const tensor = readTensorSpace(domain, 'domain');
  const chosen = [spaces].flat().map((at) => readSubspace(at, 'an item of spaces', tensor));
  if (new Set(chosen).size < chosen.length)
    fail('RANGE', `spaces must not repeat a subspace, but is ${show(spaces)}`);
  return volumesOf(tensor, chosen);
}

/** Multiplies by a power of the cell volumes, whatever the weighting. A space without cells counts as 1. */
export class WeightApplier<S extends LinearSpace = Space> extends LinearOperator<S, S> {
  readonly #factors: Weights;

  /** `spaces` lists the subspaces whose volumes count. Null is all of them. */
  constructor(domain: S, spaces: number | readonly number[] | null, power: number) {
    const volumes = chosenVolumes(readSpace(domain, 'domain'), spaces);
    finite(power, 'power');
    if (volumes === 0) fail('RANGE', `the cells of ${domain} have no volume`);
    super(domain, domain, { capability: ALL_MODES });
    this.#factors = typeof volumes === 'number' ? volumes ** power : allocate('float64', volumes.length);
    if (typeof this.#factors !== 'number')
      evaluate('volumes ** power', { volumes, power }, { out: this.#factors });
  }

  /** @internal */
  override [KERNEL](x: Vector, out: Vector, mode: Mode): void {
    evaluate(isInverse(mode) ? 'x / w' : 'x * w', { x: x.data, w: this.#factors }, { out: out.data });
  }
}
