/** A function of two variables as colours. */
import { evaluate, max, min, type NDArray, ndarray, take } from '@deckle/core';

/** Evenly spaced colours that grow steadily lighter, so that they keep their order in grey. */
const STOPS = [
  [24, 18, 72],
  [52, 72, 148],
  [32, 138, 152],
  [96, 196, 108],
  [250, 232, 64],
];
const LEVELS = 256;
const NO_VALUE = [128, 128, 128];

function palette(): NDArray {
  const colours = Array.from({ length: LEVELS }, (_, level) => {
    const place = (level / (LEVELS - 1)) * (STOPS.length - 1);
    const at = Math.min(Math.floor(place), STOPS.length - 2);
    return STOPS[at].map((from, channel) =>
      Math.round(from + (place - at) * (STOPS[at + 1][channel] - from)),
    );
  });
  return ndarray(Uint8Array.from([...colours, NO_VALUE].flat()), [LEVELS + 1, 3]);
}

/** An RGB image with the first axis to the right and the second upward. NaN is grey. */
export function heatMap(values: NDArray): NDArray {
  const v = values.transpose().view({ step: -1 }).astype('float64');
  const finite = evaluate<NDArray<'float64'>>('isFinite(v) ? v : 0 / 0', { v });
  const [low, high] = [min(finite, { skipNaN: true, empty: 0 }), max(finite, { skipNaN: true, empty: 0 })];
  // Halving first keeps the span of any two floats finite.
  const share = low < high ? 'clip((v / 2 - low / 2) / (high / 2 - low / 2), 0, 1)' : '0.5';
  const levels = evaluate<NDArray<'int32'>>(
    `isNaN(v) ? ${LEVELS} : round(${LEVELS - 1} * ${share})`,
    { v, low, high },
    { dtype: 'int32' },
  );
  return (take(palette(), levels.reshape([-1])) as NDArray).reshape([...v.shape, 3]);
}
