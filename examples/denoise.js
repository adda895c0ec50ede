// Removes noise from a PNG by total variation, and writes before.png, after.png and both side by side.
//
//   node examples/denoise.js FOLDER [PICTURE.png] [WEIGHT]
//
// Without a picture it draws a noisy one. A larger weight, 0.25 by default, gives a flatter result.
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { concatenate, evaluate, zeros } from 'deckle';
import { read, write } from 'deckle/io';
import { Gradient, GroupL1Norm, L2NormSquared, pdhg, rn, uniformDiscr } from 'deckle/operators';

const [folder, path, weight = '0.25'] = process.argv.slice(2);
if (folder === undefined || !(Number(weight) > 0)) {
  console.error('usage: node examples/denoise.js FOLDER [PICTURE.png] [WEIGHT]');
  process.exit(2);
}

/** A ring, a disc, a wedge and bars on a ramp, under bell-shaped noise. */
function drawPicture() {
  const shapes = uniformDiscr([0, 0], [1, 1], [384, 384]).element(`
    abs(hypot(x - 0.32, y - 0.3) - 0.17) < 0.045 ? 0.9
    : hypot(x - 0.3, y - 0.74) < 0.15 ? 0.12
    : x < 0.88 && abs(y - 0.28) < 0.65 * (x - 0.58) ? 0.68
    : abs(x - 0.73) < 0.15 && abs(y - 0.74) < 0.175 && mod(y - 0.565, 0.1) < 0.05 ? 0.85
    : 0.3 + 0.18 * y`);
  let state = 1;
  const random = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647 - 0.5;
  };
  const pixels = zeros(shapes.space.shape, { dtype: 'uint8' });
  const noisy = shapes.add(shapes.data.map(() => 0.25 * (random() + random() + random())));
  return evaluate('round(255 * clip(x, 0, 1))', { x: noisy.asarray() }, { out: pixels });
}

/** Minimises |x - noisy|² + weight · TV(x), for values from 0 to 1. */
function denoise(noisy) {
  const space = rn(noisy.shape);
  const gradient = new Gradient(space, { padMode: 'symmetric' });
  const fit = new L2NormSquared(space).translated(noisy);
  const variation = new GroupL1Norm(gradient.range).scale(Number(weight));
  return pdhg(fit, variation, gradient, { x0: noisy, tau: 0.02, tolerance: 1e-5 });
}

await mkdir(folder, { recursive: true });
const before = path === undefined ? drawPicture() : await read(path);
const after = before.astype(before.dtype);
const white = before.dtype === 'uint16' ? 65535 : 255;
// Each colour is denoised alone, and transparency is left as it is.
const channels = before.ndim === 2 ? [[]] : before.shape[2] < 3 ? [[0]] : [[0], [1], [2]];
for (const channel of channels) {
  const { x, iterations, converged } = denoise(
    evaluate('x / white', { x: before.view('...', ...channel), white }),
  );
  evaluate('round(white * clip(x, 0, 1))', { x: x.asarray(), white }, { out: after.view('...', ...channel) });
  console.log(`${converged ? 'converged' : 'stopped'} after ${iterations} iterations`);
}
const pictures = { before, after, 'side-by-side': concatenate([before, after], { axis: 1 }) };
for (const [name, picture] of Object.entries(pictures)) {
  await write(join(folder, `${name}.png`), picture);
  console.log(`wrote ${join(folder, `${name}.png`)}`);
}
