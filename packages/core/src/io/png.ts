/** PNG images as arrays of height by width, with a last axis of channels unless they are grey. */
import { NDArray } from '../arrays/ndarray.js';
import { typedDType } from '../dtypes.js';
import { fail, show } from '../errors.js';
import { convert, firstMisfit } from '../layouts/convert.js';
import { type Numbers, numbers } from '../layouts/layout.js';
import { native } from '../native.js';

export function decodePng(bytes: Uint8Array): NDArray {
  const [samples, height, width, channels] = native.decodePng(bytes);
  const values = numbers(typedDType(samples) as 'uint8' | 'uint16', samples);
  return NDArray.over(values, channels > 1 ? [height, width, channels] : [height, width]);
}

function samplesOf(values: Numbers): Numbers['data'] {
  if (values.dtype === 'uint8' || values.dtype === 'uint16') return values.data;
  if (values.dtype === 'bool') return (values.data as Uint8Array).map((bit) => (bit ? 255 : 0));
  const at = values.dtype === 'complex128' ? 0 : firstMisfit(values, 'uint8');
  if (at >= 0)
    fail(
      'RANGE',
      `a PNG holds whole numbers from 0 to 255, or uint16, but the data holds ${values.data[at]}`,
    );
  return convert(values, 'uint8').data;
}

export function encodePng(values: Numbers, shape: readonly number[]): Uint8Array {
  const [height, width, channels = 1] = shape;
  if (shape.length < 2 || shape.length > 3 || shape.includes(0) || channels > 4)
    fail(
      'SHAPE',
      `a PNG has the shape [height, width] or [height, width, 3 or 4], but the data has ${show(shape)}`,
    );
  return native.encodePng(samplesOf(values), height, width, channels);
}
