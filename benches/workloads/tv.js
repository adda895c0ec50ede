// 100 steps of total-variation denoising by the primal-dual hybrid gradient method, on 512×512 pixels.
import { Gradient, GroupL1Norm, L2NormSquared, pdhg, uniformDiscr } from 'deckle/operators';
import { randomFloats } from '../data/random.js';
import { scaled } from '../harness/workload.js';
import { duckdbDenoise, polarsDenoise } from '../peers/denoise.js';
import { ODL_PYTHON } from '../peers/install.js';
import { pythonTrials } from '../peers/python.js';

const [STEPS, WEIGHT, TAU, SIGMA] = [100, 0.3, 0.1, 1.1];
const SETTINGS = { steps: STEPS, weight: WEIGHT, tau: TAU, sigma: SIGMA };
const asIs = (close) => ({ close });

/** A noisy disc on a chequerboard. Its values stay clear of zero, since answers are compared relatively. */
function picture(side) {
  return randomFloats(side * side, 15).map((noise, at) => {
    const [x, y] = [(at % side) / side, Math.floor(at / side) / side];
    const level =
      Math.hypot(x - 0.5, y - 0.5) < 0.3 ? 0.7 : 0.2 + 0.2 * ((Math.floor(8 * x) + Math.floor(8 * y)) % 2);
    return level + 0.3 * noise;
  });
}

/** @type {import('../harness/workload.js').Workload} */
export const tv = {
  name: 'tv',
  target: 30,
  holdsState: true,
  input(scale) {
    const side = scaled(512, Math.sqrt(scale));
    return { side, noisy: picture(side) };
  },
  deckle({ side, noisy }) {
    const space = uniformDiscr([0, 0], [side, side], [side, side]);
    const gradient = new Gradient(space);
    const fit = new L2NormSquared(space).translated(noisy);
    const variation = new GroupL1Norm(gradient.range).scale(WEIGHT);
    return {
      run: () => pdhg(fit, variation, gradient, { tau: TAU, sigma: SIGMA, iterations: STEPS, tolerance: 0 }),
      answer: ({ x }) => asIs([x.data]),
    };
  },
  peers: {
    DuckDB: (input) => duckdbDenoise(input, SETTINGS),
    Polars: (input) => polarsDenoise(input, SETTINGS),
    ODL: ({ side, noisy }) =>
      pythonTrials(
        {
          python: ODL_PYTHON,
          arrays: { noisy },
          setup: [
            'import odl',
            `space = odl.uniform_discr([0, 0], [${side}, ${side}], [${side}, ${side}])`,
            'gradient = odl.Gradient(space)',
            'fit = odl.solvers.L2NormSquared(space).translated(noisy.reshape(space.shape))',
            `variation = ${WEIGHT} * odl.solvers.GroupL1Norm(gradient.range)`,
            'def denoise():',
            '    x = space.zero()',
            `    odl.solvers.pdhg(x, fit, variation, gradient, ${STEPS}, tau=${TAU}, sigma=${SIGMA})`,
            '    return x.asarray()',
          ].join('\n'),
          run: 'denoise()',
        },
        asIs,
      ),
  },
};
