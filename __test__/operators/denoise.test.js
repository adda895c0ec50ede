import { execFile } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import test from 'ava';
import { ndarray } from 'deckle';
import { read, write } from 'deckle/io';
import { seeded } from '../../benches/data/random.js';

async function denoise(t, picture) {
  const folder = await mkdtemp(join(tmpdir(), 'deckle-denoise-'));
  t.teardown(() => rm(folder, { recursive: true }));
  const input = picture ? [join(folder, 'input.png')] : [];
  if (picture) await write(input[0], picture);
  await promisify(execFile)(process.execPath, ['examples/denoise.js', folder, ...input], {
    cwd: new URL('../..', import.meta.url),
  });
  return Promise.all(['before', 'after'].map((name) => read(join(folder, `${name}.png`))));
}

const meanGap = (data, expected) =>
  data.reduce((sum, value, at) => sum + Math.abs(value - expected(at)), 0) / data.length;

test('the example flattens the noise of its own picture', async (t) => {
  const [before, after] = (await denoise(t)).map(({ data }) => meanGap(data, (at) => data[at ^ 1]));
  t.true(before > 25 && after < before / 10, `${before} to ${after}`);
});

test('the example brings a colour PNG close to the clean one, and keeps its edge', async (t) => {
  const [clean, random] = [(at) => 60 + 20 * (at % 3) + (at % 120 < 60 ? 0 : 100), seeded(1)];
  const noisy = Uint8Array.from({ length: 30 * 40 * 3 }, (_, at) => clean(at) + 80 * (random() - 0.5));
  const [before, after] = await denoise(t, ndarray(noisy, [30, 40, 3]));
  t.deepEqual([before.data, after.shape], [noisy, [30, 40, 3]]);
  t.true(meanGap(after.data, clean) < meanGap(noisy, clean) / 5);
});
