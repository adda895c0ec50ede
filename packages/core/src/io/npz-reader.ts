/** NumPy's NPZ format: a zip archive of NPY files. Only the arrays that are wanted are decoded. */

import { columnsFrom } from '../arrays/column-order.js';
import { read } from '../arrays/read.js';
import { write } from '../arrays/write.js';
import type { Table } from '../engine/tables.js';
import { show } from '../errors.js';
import type { Layout } from '../layouts/layout.js';
import { bufferOver } from '../memory.js';
import { native } from '../native.js';
import { withItemType } from './cell-converter.js';
import { select } from './names.js';
import { decodeNpy, shapeOfNpy } from './npy.js';
import type { OpenOptions, Selection } from './options.js';

/** Several times the header of an array with the most axes. */
const HEADER_BYTES = 4096;

function decodeMember(bytes: Uint8Array, name: string): unknown {
  try {
    return decodeNpy(bufferOver(bytes));
  } catch (error) {
    const fault = error as Error;
    const message = `the array ${show(name)}: ${fault.message}`;
    throw Object.assign(fault, { stack: fault.stack?.replace(fault.message, () => message), message });
  }
}

export interface Archive {
  /** The file is a table as well if its arrays are flat and equally long. */
  readonly table: Table | undefined;
  /** What `read` gives. */
  pick(selection: Selection): Record<string, unknown>;
}

export function openNpz(archive: Buffer, options: OpenOptions): Archive {
  const members = [...native.zipNames(archive).entries()].filter(([, name]) => !name.endsWith('/'));
  const names = native.distinctNames(members.map(([, name]) => name.replace(/\.npy$/, '')));
  const positions = new Map(names.map((name, at) => [name, members[at][0]]));
  const shapes = native
    .unzip(archive, [...positions.values()], HEADER_BYTES)
    .map((it) => shapeOfNpy(bufferOver(it)));
  const length = shapes[0]?.[0];
  const isTable = length !== undefined && shapes.every((shape) => shape?.length === 1 && shape[0] === length);
  const arraysOf = (picked: readonly string[]): unknown[] =>
    native
      .unzip(
        archive,
        picked.map((name) => positions.get(name) as number),
      )
      .map((bytes, at) => decodeMember(bytes, picked[at]));

  function pick(selection: Selection): Record<string, unknown> {
    const types = select(names, selection);
    const arrays = arraysOf([...types.keys()]);
    const converter = new native.CellConverter(false, options.decimal, options.dateOrder);
    return columnsFrom(
      [...types].map(([name, type], at): [string, unknown] => {
        if (!type || type === 'auto') return [name, arrays[at]];
        const { layout, form } = read(arrays[at], name);
        return [
          name,
          write(withItemType(layout, type, name, converter), form === 'scalar' ? form : 'ndarray'),
        ];
      }),
    );
  }

  const column = (name: string): Layout | undefined =>
    positions.has(name) ? read(arraysOf([name])[0], name).layout : undefined;
  return { table: isTable ? { length, names, column } : undefined, pick };
}
