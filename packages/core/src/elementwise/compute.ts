/** Runs an expression on values of any form, and answers in kind. */
import { NDArray } from '../arrays/ndarray.js';
import { read } from '../arrays/read.js';
import { isRowMajor } from '../arrays/shape.js';
import { write } from '../arrays/write.js';
import { COLUMN_DTYPES, type ColumnDType, readDType } from '../dtypes.js';
import { fail, show } from '../errors.js';
import { decode } from '../layouts/decode.js';
import {
  innermost,
  isNested,
  type Layout,
  type Lists,
  type Numbers,
  nullCount,
  shapeOf,
} from '../layouts/layout.js';
import { regular, unify } from '../layouts/unify.js';
import { oneOf, readOptions } from '../options.js';
import { alignAxes, scalarSource } from './broadcast-axes.js';
import { alignLists, leavesWithin } from './broadcast-lists.js';
import { type Expression, parseGenerated } from './expression.js';
import {
  type Alignment,
  formOf,
  framed,
  isUneven,
  type Operand,
  readOperand,
  type Source,
} from './operands.js';
import { assignPlain, readOut } from './out.js';
import { run, runFlat, runInto } from './request.js';
import type { ElementwiseOptions } from './types.js';
import { zipLeaves } from './zip-leaves.js';

/** @internal The options that every elementwise call takes. */
export type AnyOptions = ElementwiseOptions<ColumnDType, object>;

interface Call {
  readonly expression: Expression;
  readonly operands: readonly Operand[];
  readonly form: Operand['form'];
  readonly dtype: ColumnDType | undefined;
  readonly cuts: boolean;
}

const OPTIONS = ['out', 'dtype', 'lengths'] as const;
const LENGTHS = ['equal', 'shortest'] as const;

/** @internal Whether the `lengths` option cuts lists. */
export function readLengths(lengths: unknown): boolean {
  return oneOf(lengths, 'lengths', LENGTHS) === 'shortest';
}

/** Plain data with no value to go by takes the type of whatever it meets, as a lone null does. */
function typedSources({ operands }: Call, { sources }: Alignment): Source[] {
  for (let at = 0; at < operands.length; at++) {
    if (operands[at].form !== 'plain') continue;
    const leaves = innermost(operands[at].data as Layout);
    if (leaves.kind === 'numbers' && nullCount(leaves) === leaves.length) sources[at] = null;
  }
  return sources;
}

function layoutOf(call: Call): Layout {
  const alignment = call.form === 'ndarray' ? alignAxes(call.operands) : alignLists(call.operands, call.cuts);
  const leaves = run(call.expression, alignment.frame, typedSources(call, alignment), call.dtype);
  return framed(alignment.frame, leaves);
}

/** Whether the lists must be lined up as plain ones, because no layout of one depth holds them. */
function isIrregular({ form, cuts, operands }: Call): boolean {
  return (form === 'plain' && cuts) || ((form === 'plain' || form === 'ragged') && operands.some(isUneven));
}

/** Lines the lists up in JavaScript, computes on their leaves as flat lists, and puts the results back. */
function computeIrregular({ expression, operands, dtype, cuts }: Call): unknown {
  const listed = operands.filter((operand) => operand.form !== 'scalar');
  const columns = listed.map((): unknown[] => []);
  const places = zipLeaves(
    (...leaves) => {
      for (let at = 0; at < leaves.length; at++) columns[at].push(leaves[at]);
      return columns[0].length - 1;
    },
    listed.map(({ data, name }) => decode(data instanceof NDArray ? data.toLayout(name) : (data as Layout))),
    { names: listed.map(({ name }) => name), strict: listed.map(({ isStrict }) => isStrict), cuts },
  );
  const flat = operands.map((operand) =>
    operand.form === 'scalar'
      ? operand
      : readOperand(columns[listed.indexOf(operand)], operand.name, operand.isStrict),
  );
  const results = decode(layoutOf({ expression, operands: flat, form: 'plain', dtype, cuts: false }));
  return zipLeaves((place) => (place === null ? null : results[place as number]), [places], {
    names: ['the result'],
  });
}

function computeInto(call: Call, out: unknown): void {
  const { expression, operands, form, dtype } = call;
  const target = readOut(out);
  if (form === 'ndarray' || (form === 'scalar' && out instanceof NDArray)) {
    for (
      let level = target.data;
      target.form === 'ragged' && isNested(level as Layout);
      level = (level as Lists).items
    ) {
      if ((level as Lists).validity) fail('TYPE', 'out has null lists, but a result with axes has none');
    }
    const alignment = alignAxes(operands, target);
    const place = alignment.sources.pop() as Source;
    runInto(expression, alignment.frame, typedSources(call, alignment), place, dtype);
  } else if (form === 'scalar') {
    const { frame } = alignLists([target], false);
    runInto(
      expression,
      frame,
      operands.map((operand) => scalarSource(operand, 1)),
      leavesWithin(frame, target),
      dtype,
    );
  } else if (out instanceof NDArray && !isRowMajor(out.shape, out.strides)) {
    // Lists cannot be walked along another's strides, so the result is made first.
    const layout = regular(
      isIrregular(call) ? read(computeIrregular(call), 'the result').layout : layoutOf(call),
      'the result',
    );
    if (String(shapeOf(layout)) !== String(out.shape))
      fail('SHAPE', `out has shape ${show(out.shape)}, but the result has shape ${show(shapeOf(layout))}`);
    compute(parseGenerated('x'), [NDArray.over(innermost(layout) as Numbers, out.shape)], { out });
  } else if (isIrregular(call))
    compute(parseGenerated('`the result`'), [evenResult(call)], { out: out as object });
  else {
    const alignment = alignLists(operands, call.cuts);
    runInto(
      expression,
      alignment.frame,
      typedSources(call, alignment),
      leavesWithin(alignment.frame, target),
      dtype,
    );
  }
}

/** The result of irregular lists in a container, which needs it to be of one depth. */
function evenResult(call: Call): unknown {
  return write(unify(read(computeIrregular(call), 'the result').layout, 'the result', call.dtype), 'ragged');
}

/** @internal The value of an expression. `values` go with its `names`. */
export function compute(expression: Expression, values: readonly unknown[], options?: AnyOptions): unknown {
  const { out, dtype, lengths } = readOptions(options, OPTIONS);
  const flat = dtype === undefined && lengths === undefined ? runFlat(expression, values, out) : undefined;
  if (flat !== undefined) return flat;
  const { names, strict, texts } = expression;
  const operands = values.map((value, at) => readOperand(value, names[at], strict[at]));
  for (const text of texts) operands.push(readOperand(text, 'a string', true));
  const call: Call = {
    expression,
    operands,
    form: formOf(operands),
    dtype: dtype === undefined ? dtype : readDType(dtype, COLUMN_DTYPES),
    cuts: readLengths(lengths),
  };
  if (out === undefined) {
    if (!isIrregular(call)) return write(layoutOf(call), call.form);
    return call.form === 'plain' ? computeIrregular(call) : evenResult(call);
  }
  if (!Array.isArray(out)) computeInto(call, out);
  else
    assignPlain(
      out,
      isIrregular(call)
        ? computeIrregular(call)
        : write(layoutOf(call), call.form === 'scalar' ? 'scalar' : 'plain'),
    );
  return out;
}
