// Finds and groups whole images, and their lines of pixels, in Zalando Research's Fashion-MNIST.
//
//   node examples/fashion-mnist.js /usr/share/datasets/fashion-mnist
//
// That is where Debian's dataset-fashion-mnist puts the four .gz files.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { contains, groupBy, mean, ndarray, sum, unique } from 'deckle';

const folder = process.argv[2];
if (!folder) {
  console.error('Usage: node examples/fashion-mnist.js FOLDER');
  process.exit(2);
}

/** An IDX file: four bytes that end with the number of axes, each axis's length, and then the values. */
function readIdx(name) {
  const bytes = gunzipSync(readFileSync(join(folder, `${name}-ubyte.gz`)));
  const shape = Array.from({ length: bytes[3] }, (_, axis) => bytes.readUInt32BE(4 + 4 * axis));
  return ndarray(bytes.subarray(4 + 4 * shape.length), shape);
}

function report(question, answer) {
  const start = performance.now();
  const value = answer().toLocaleString('en', { maximumFractionDigits: 4 });
  console.log(`${question.padEnd(48)}${value.padStart(10)}   ${(performance.now() - start).toFixed(0)} ms`);
}

const [train, test, labels] = ['train-images-idx3', 't10k-images-idx3', 'train-labels-idx1'].map(readIdx);
const [trainLines, testLines] = [train, test].map((images) => images.reshape(-1, 28));

report('Distinct training images', () => unique(train, { order: 'first' }).length);
report('Test images that are among them', () => sum(contains(train, test)));
report('Lines of pixels in the training images', () => trainLines.length);
report('Distinct ones', () => unique(trainLines, { order: 'first' }).length);
report('Lines of the test images that are among those', () => sum(contains(trainLines, testLines)));
report('Mean of the mean image of label 5', () => mean(groupBy(labels).mean(train).at(5)));
