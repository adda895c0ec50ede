import { isPlain, read } from '../arrays/read.js';
import { wire } from '../arrays/wire.js';
import { type FixedDType, typedDType } from '../dtypes.js';
import { fail, show } from '../errors.js';
import { lane } from '../layouts/convert.js';
import { firstValue } from '../layouts/decode.js';
import { type Leaves, type Numbers, numbers, rows } from '../layouts/layout.js';
import { allocate } from '../memory.js';
import { native } from '../native.js';
import { flag, readOptions } from '../options.js';
import { nest, writeRoot } from '../shaping/levels.js';
import { cutAt, type Grouping, groupingOf } from './axes.js';
import type { Accumulated, None, Only, ReduceOptions, Reducible } from './types.js';

type Runs = Omit<Grouping, 'arrange'>;

function runningSums({ groups, ids, width }: Runs, { data, validity }: Numbers, skipNaN: boolean): Numbers {
  const sums = native.runningSums(wire(groups), ids, data, validity, width, skipNaN);
  return numbers(typedDType(sums) as FixedDType, sums);
}

/** The parts are summed apart. A value is skipped whole if either part is NaN. */
function complexSums(grouping: Runs, values: Numbers, skipNaN: boolean): Numbers {
  const { length } = values;
  const pairs = values.data as Float64Array;
  const isNumber = (_: number, at: number): number =>
    Number(!Number.isNaN(pairs[2 * at]) && !Number.isNaN(pairs[2 * at + 1]));
  const validity = skipNaN
    ? native.packMask(allocate('bool', length).map(isNumber), true, values.validity)
    : values.validity;
  const parts = ([0, 1] as const).map((which) =>
    runningSums(grouping, { ...lane(values, which), validity }, false),
  );
  return numbers('complex128', native.interleaveLists(parts.map((part) => wire(rows(length, 1, part)))));
}

/** The running sums of the leaves of each group. */
export function sumsOf(grouping: Runs, leaves: Leaves, skipNaN: boolean, name: string): Numbers {
  if (leaves.kind === 'strings' || leaves.dtype === 'date')
    fail('TYPE', `cumsum needs numbers, but ${name} holds ${show(firstValue(leaves) ?? leaves.kind)}`);
  const sums = (leaves.dtype === 'complex128' ? complexSums : runningSums)(grouping, leaves, skipNaN);
  return { ...sums, validity: leaves.validity };
}

/**
 * Running sums along an axis, or through all the leaves as one flat array. Integers never wrap: up to 32 bits
 * they give float64, and 64-bit ones an error if a sum does not fit. A null stays null, and adds nothing.
 * @example cumsum([[1, 2], [3, null, 4]], { axis: 1 }); // [[1, 3], [3, null, 7]]
 */
export function cumsum<T extends Reducible, O extends ReduceOptions = None>(
  x: T,
  options?: Only<O, ReduceOptions>,
): Accumulated<T, O> {
  const given = readOptions<ReduceOptions>(options, ['axis', 'skipNaN']);
  const [input, skipNaN] = [read(x, 'x'), flag(given.skipNaN, 'skipNaN')];
  const cut = cutAt(input, given.axis);
  const sums = sumsOf(groupingOf(cut, isPlain(input.form)), cut.leaves, skipNaN, 'x');
  return writeRoot(nest(cut.levels, sums), input.form) as never;
}
