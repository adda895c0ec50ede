// Families of keys, chosen so that together they reach every representation a key can be given, and the
// forms that each family can be passed in. A form turns plain keys into an argument and a result back.

import { asarray, Column, ndarray, Ragged, toArray } from 'deckle';
import {
  bigInteger,
  boolean,
  date,
  float32,
  float64,
  integer,
  list,
  oneOf,
  orNull,
  row,
  sparseRow,
  string,
  times,
  tuple,
} from './draws.js';

export const TYPED_ARRAYS = {
  int8: Int8Array,
  int16: Int16Array,
  int32: Int32Array,
  int64: BigInt64Array,
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  uint64: BigUint64Array,
  float32: Float32Array,
  float64: Float64Array,
};

const form = (name, make, read = toArray) => ({ name, make, read });

export const plain = form('plain', (keys) => keys);

export const typed = (dtype) => form('typed', (keys) => TYPED_ARRAYS[dtype].from(keys));

/** Containers are sliced from longer ones, so that their offsets and validity bits do not start at 0. */
const sliced = (make) => (keys) => make([...keys.slice(0, 3), ...keys]).slice(Math.min(3, keys.length));

export const column = (dtype) =>
  form(
    'Column',
    sliced((keys) => Column.from(keys, { dtype })),
  );

const ragged = (dtype) =>
  form(
    'Ragged',
    sliced((keys) => Ragged.from(keys, { dtype })),
  );

function cellsOf(keys, dtype, width) {
  const data = new TYPED_ARRAYS[dtype](keys.length * width);
  keys.forEach((key, i) => {
    data.set([key].flat(2), i * width);
  });
  return data;
}

export const dense = (dtype, ...shape) =>
  form('NDArray', (keys) =>
    ndarray(
      cellsOf(
        keys,
        dtype,
        shape.reduce((a, b) => a * b, 1),
      ),
      [keys.length, ...shape],
    ),
  );

/** The same items, with every stride negative. */
export const backwards = (dtype, ...shape) =>
  form('backwards NDArray', (keys) => {
    const { data, shape: whole, strides } = dense(dtype, ...shape).make(keys);
    const offset = Math.max(0, data.length - 1);
    return asarray({ data: data.reverse(), shape: whole, stride: strides.map((stride) => -stride), offset });
  });

const scalars = (dtype, draw) => ({
  draw,
  depth: 0,
  forms: [typed(dtype), plain, column(dtype), backwards(dtype)],
});

const nullable = (dtype, draw) => ({ draw: orNull(draw), depth: 0, forms: [column(dtype), plain] });

const rows = (dtype, shape, draw) => ({
  draw,
  depth: shape.length,
  forms: [dense(dtype, ...shape), plain, backwards(dtype, ...shape), ragged(dtype)],
});

const lists = (dtype, depth, draw) => ({ draw, depth, forms: [ragged(dtype), plain] });

/** Named fields, each a pair of a draw and a form. The names descend, so sorting by name would show. */
function table(...fields) {
  const names = fields.map((_, i) => 'zyxwv'[i]);
  const named = (fieldAt) => names.map((name, i) => [name, fieldAt(i)]);
  const columnsOf = (keys) => named((i) => fields[i][1].make(keys.map((key) => key[i])));
  const readColumns = (columns) => {
    const values = names.map((name) => toArray(columns[name]));
    return times(values[0].length, (i) => values.map((field) => field[i]));
  };
  const records = form(
    'records',
    (keys) => keys.map((key) => Object.fromEntries(named((i) => key[i]))),
    (result) => result.map((record) => names.map((name) => record[name])),
  );
  return {
    draw: tuple(...fields.map(([draw]) => draw)),
    forms: [form('columns', (keys) => Object.fromEntries(columnsOf(keys)), readColumns), records],
    queryForms: [form('reordered columns', (keys) => Object.fromEntries(columnsOf(keys).reverse()))],
  };
}

const int32 = integer(-(2 ** 31), 2 ** 31 - 1);
const int64 = bigInteger(-(2n ** 63n), 2n ** 63n - 1n);
const byte = integer(0, 255);

/** Keys whose range is small enough to index a table. */
const DIRECT = {
  bytes: scalars('int8', integer(-128, 127)),
  'a small range of int32': scalars('int32', integer(-50_000, 60_000)),
  'a small range at the top of uint64': scalars('uint64', bigInteger(2n ** 64n - 300n, 2n ** 64n - 1n)),
  'small integers and nulls': nullable('int16', integer(-3, 200)),
  'booleans and nulls': nullable('bool', boolean),
  'rows of bits': rows('uint8', [3], row(3, oneOf(0, 1))),
};

/** Keys whose fields fit side by side in a word. */
const PACKED = {
  'the whole range of int32': scalars('int32', int32),
  'float32 scalars': scalars('float32', float32),
  'rows that pack in 32 bits': rows('int16', [3], row(3, integer(-500, 500))),
  'the whole range of int64': scalars('int64', int64),
  'float64 scalars': scalars('float64', float64),
  'floats and nulls': nullable('float64', float64),
  'dates and nulls': nullable('date', date),
  'rows that pack in 64 bits': rows('int32', [3], row(3, integer(0, 32_000))),
  'rows of exactly 64 bits': rows('int32', [2], row(2, int32)),
  'the whole range of int64 and nulls': nullable('int64', int64),
  'rows that pack in 128 bits': rows('uint32', [3], row(3, integer(0, 2 ** 32 - 1))),
  'rows of exactly 128 bits': rows('int64', [2], row(2, int64)),
  'columns of numbers and booleans': table(
    [integer(-5, 5), typed('int8')],
    [orNull(boolean), column('bool')],
    [orNull(int32), plain],
    [float32, typed('float32')],
  ),
};

/** Keys that have to be hashed and compared. */
export const HASHED = {
  'strings and nulls': nullable('string', string),
  'rows just past 128 bits': rows('uint8', [17], row(17, byte)),
  'wide rows': rows('uint8', [28], sparseRow(28, byte)),
  images: rows('int16', [5, 9], row(5, sparseRow(9, integer(-30_000, 30_000)))),
  'float rows': rows('float64', [3], row(3, float64)),
  'float32 rows': rows('float32', [6], sparseRow(6, float32)),
  'lists of any length': lists('int32', 1, list(5, integer(-1, 1000))),
  'lists with nulls': lists('float64', 1, orNull(list(3, orNull(float64)))),
  'lists of lists': lists('uint8', 2, list(3, orNull(list(2, byte)))),
  'lists of strings': lists('string', 1, list(3, orNull(string))),
  'mixed tuples': { draw: tuple(orNull(boolean), string, orNull(float64), date), depth: 1, forms: [plain] },
  'tables with strings': table(
    [orNull(oneOf('', 'a', 'ab')), plain],
    [int64, typed('int64')],
    [orNull(string), column('string')],
  ),
  'tables with rows and lists': table(
    [row(2, oneOf(0, 1)), dense('uint8', 2)],
    [list(3, byte), ragged('uint8')],
  ),
};

export const FAMILIES = { ...DIRECT, ...PACKED, ...HASHED };
