// What an Arrow file holds, as apache-arrow reads it, in plain data that rounds nothing.
import { readFileSync } from 'node:fs';
import { DataType, tableFromIPC } from 'apache-arrow';

/** Writers differ in what they call the items of a list or the entries of a map, so only structs show names. */
function typeOf({ type, metadata }) {
  const children = (type.children ?? []).map((child) =>
    DataType.isStruct(type) ? `${child.name}: ${typeOf(child)}` : typeOf(child),
  );
  if (DataType.isMap(type)) return `Map<${type.children[0].type.children.map(typeOf)}>`;
  if (children.length > 0) return `${type.constructor.name}${type.listSize ?? ''}<${children}>`;
  return [type, type.bitWidth, metadata.get('ARROW:extension:name')].filter(Boolean).join(' ');
}

function cellOf(value) {
  if (value === null || typeof value !== 'object') return value;
  if (ArrayBuffer.isView(value)) return Array.from(value);
  return Array.from(value, cellOf);
}

/** apache-arrow gives a timestamp in milliseconds, so those are taken from the buffer. */
function cellsOf(vector) {
  if (!DataType.isTimestamp(vector.type)) return Array.from(vector, cellOf);
  return vector.data.flatMap((data) =>
    Array.from({ length: data.length }, (_, i) => (data.getValid(i) ? data.values[i] : null)),
  );
}

/** A name, a type and cells for each column. `rows` are the positions to keep, by default all. */
export function contentOf(path, rows) {
  const table = tableFromIPC(readFileSync(path));
  return table.schema.fields.map((field, at) => {
    const cells = cellsOf(table.getChildAt(at));
    return { name: field.name, type: typeOf(field), cells: rows?.map((row) => cells[row]) ?? cells };
  });
}
