import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import test from 'ava';
import { read } from 'deckle/io';
import { BINARY } from './cli/run.js';
import { near } from './expect.js';
import { plain, folder as scratch } from './io/scratch.js';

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

test('the report on flights is short, and its script and its commands give the same files', async (t) => {
  const at = scratch(t);
  const reports = async () => {
    const tables = await Promise.all(
      ['routes.parquet', 'days.parquet', 'months.csv'].map((name) => read(at(name))),
    );
    return tables.map((table) => Object.entries(plain(table)));
  };
  await run('examples/flights/generate.js', at());
  await run('examples/flights/report.js', at());
  const fromScript = await reports();
  t.deepEqual(
    fromScript.map((columns) => [columns.length, columns[0][1].length]),
    [
      [7, 12],
      [6, 3 * 365],
      [13, 4],
    ],
  );
  t.true(readFileSync('examples/flights/report.js', 'utf8').split('\n').length <= 25);

  writeFileSync(at('deckle'), `#!/bin/sh\nexec "${process.execPath}" "${BINARY}" "$@"\n`, { mode: 0o755 });
  for (const name of ['routes.parquet', 'days.parquet', 'months.csv']) rmSync(at(name));
  await promisify(execFile)('/bin/sh', ['examples/flights/report.sh', at()], { env: { PATH: at() } });
  near(t, await reports(), fromScript);
});

test('the demonstration runs the library and the command', async (t) => {
  t.regex((await run('examples/demo.js')).stdout, /count\(voxels\).*NDArray<int32>\(\d+×3\).*city,total\n/s);
});
