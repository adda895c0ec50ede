import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import test from 'ava';

const run = (...args) => promisify(execFile)(process.execPath, args, { cwd: new URL('..', import.meta.url) });

test('the Fashion-MNIST example counts images and lines in files of that format', async (t) => {
  const folder = mkdtempSync(join(tmpdir(), 'deckle-'));
  t.teardown(() => rmSync(folder, { recursive: true }));
  const save = (name, shape, valueAt) => {
    const header = Buffer.from([0, 0, 8, shape.length, ...shape.flatMap((length) => [0, 0, 0, length])]);
    const values = Buffer.alloc(shape.reduce((a, b) => a * b)).map((_, at) => valueAt(at));
    writeFileSync(join(folder, `${name}-ubyte.gz`), gzipSync(Buffer.concat([header, values])));
  };
  // Each image is one flat shade, with two images of each.
  save('train-images-idx3', [12, 28, 28], (at) => 10 * (Math.floor(at / 784) % 6));
  save('train-labels-idx1', [12], (at) => at % 6);
  save('t10k-images-idx3', [2, 28, 28], (at) => (at < 784 + 28 ? 20 : 99));
  const { stdout } = await run('examples/fashion-mnist.js', folder);
  t.deepEqual(stdout.match(/\d+(?= {3}\d+ ms)/g).map(Number), [6, 1, 336, 6, 29, 50]);
});

test('the demonstration runs the library and the command', async (t) => {
  t.regex((await run('examples/demo.js')).stdout, /count\(voxels\).*NDArray<int32>\(\d+×3\).*city,total\n/s);
});
