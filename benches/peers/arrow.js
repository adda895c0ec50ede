// Tables go into Polars and DuckDB, and their results come out, as Arrow. Neither step is timed.

/** @typedef {{ bytes: Uint8Array, width: number }} Blobs Binary values of one size. */
/** @typedef {ArrayBufferView | import('../data/lists.js').Lists | Blobs | import('deckle').Column<'string'>} Column */
/** @typedef {Record<string, Record<string, Column> | string>} Tables Each is columns, or the path of an Arrow file. */

const DEFINITIONS = `import pyarrow as pa
def binary_column(data, width):
    fixed = pa.FixedSizeBinaryArray.from_buffers(pa.binary(width), len(data) // width, [None, pa.py_buffer(data)])
    return fixed.cast(pa.large_binary())
def flat_arrays(table):
    for column in table.columns:
        column = column.combine_chunks()
        if pa.types.is_nested(column.type):
            yield column.value_lengths().to_numpy()
            column = column.flatten()
        if column.null_count > 0:
            raise ValueError('the result has nulls')
        yield column.to_numpy(zero_copy_only=False)`;

/**
 * The start of a Python program, which leaves Arrow tables in the dictionary `tables`. It also defines
 * `flat_arrays(table)`, which gives an array for each column, and for a column of lists their lengths first.
 * @param {Tables} tables
 * @returns {{ arrays: Record<string, ArrayBufferView>, setup: string }}
 */
export function arrowTables(tables) {
  const arrays = {};
  const send = (array) => {
    const name = `array_${Object.keys(arrays).length}`;
    arrays[name] = array;
    return name;
  };
  const source = (column) => {
    if (ArrayBuffer.isView(column)) return send(column);
    if (column.dtype === 'string') {
      const validity = column.validity ? `pa.py_buffer(${send(column.validity)})` : 'None';
      const buffers = [column.offsets, column.values].map((array) => `pa.py_buffer(${send(array)})`);
      return `pa.StringArray.from_buffers(${column.length}, ${buffers.join(', ')}, ${validity})`;
    }
    if (column.bytes) return `binary_column(${send(column.bytes)}, ${column.width})`;
    return `pa.ListArray.from_arrays(${send(column.offsets)}, ${send(column.values)})`;
  };
  const statements = Object.entries(tables).map(([table, columns]) => {
    if (typeof columns === 'string')
      return `tables['${table}'] = pa.ipc.open_file(pa.OSFile(${JSON.stringify(columns)})).read_all().combine_chunks()`;
    const fields = Object.entries(columns).map(([name, column]) => `'${name}': ${source(column)}`);
    return `tables['${table}'] = pa.table({${fields.join(', ')}})`;
  });
  return { arrays, setup: [DEFINITIONS, 'tables = {}', ...statements].join('\n') };
}

/** A column that numbers the rows, for a peer that must say where a row is. @param {number} length */
export function rowNumbers(length) {
  return new Int32Array(length).map((_, i) => i);
}
