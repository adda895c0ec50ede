/**
 * Scatters 32-bit integers, one to one: shifts and odd multipliers can both be undone.
 * @param {number} x
 */
export function scatter(x) {
  let bits = Math.imul(x ^ (x >>> 15), 0x9e3779b1);
  bits = Math.imul(bits ^ (bits >>> 13), 0x6c8e9cf5);
  bits = Math.imul(bits ^ (bits >>> 16), 0x4f1bbcdd);
  return (bits ^ (bits >>> 15)) >>> 0;
}

/**
 * A repeatable stream of numbers in [0, 1).
 * @param {number} seed
 * @returns {() => number}
 */
export function seeded(seed) {
  let counter = scatter(seed) | 0;
  return () => {
    counter = (counter + 1) | 0;
    return scatter(counter) / 2 ** 32;
  };
}

/**
 * Floats in [0, 1).
 * @param {number} length
 * @param {number} seed
 */
export function randomFloats(length, seed) {
  const random = seeded(seed);
  const floats = new Float64Array(length);
  for (let i = 0; i < length; i++) floats[i] = random() + random() / 2 ** 32;
  return floats;
}
