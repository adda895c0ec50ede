/** The Arrow type that a file stated for a column, where its dtype does not imply it. Writing keeps that type. */
const types = new WeakMap<object, object>();

export function rememberType<T>(column: T, stated: object | undefined): T {
  if (stated) types.set(column as object, stated);
  return column;
}

export function statedType(column: unknown): object | undefined {
  return types.get(column as object);
}
