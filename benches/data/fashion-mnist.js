// Fashion-MNIST, by Zalando Research, as Debian's dataset-fashion-mnist installs it.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

export const PIXELS = 28 * 28;
const HEADER_BYTES = 16;
const FOLDER = process.env.FASHION_MNIST_DIR ?? '/usr/share/datasets/fashion-mnist';

/** @param {'train' | 't10k'} part */
const pathOf = (part) => join(FOLDER, `${part}-images-idx3-ubyte.gz`);

/** What to tell someone who lacks the files, or undefined if they are there. */
export function missingImages() {
  if (existsSync(pathOf('train')) && existsSync(pathOf('t10k'))) return undefined;
  return `Fashion-MNIST in ${FOLDER} (install dataset-fashion-mnist, or set FASHION_MNIST_DIR)`;
}

/**
 * `length` images of one part of the set. Past its end it repeats, with one pixel of each image changed.
 * @param {'train' | 't10k'} part
 * @param {number} length
 */
export function readImages(part, length) {
  const originals = gunzipSync(readFileSync(pathOf(part))).subarray(HEADER_BYTES);
  const count = originals.length / PIXELS;
  const images = new Uint8Array(length * PIXELS);
  for (let start = 0; start < images.length; start += originals.length) {
    images.set(originals.subarray(0, images.length - start), start);
  }
  for (let i = count; i < length; i++) images[i * PIXELS + (i % PIXELS)] += Math.floor(i / count);
  return images;
}
