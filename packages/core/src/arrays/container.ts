import { decode } from '../layouts/decode.js';
import { innermost, type Layout } from '../layouts/layout.js';
import { asLists } from '../layouts/slice.js';
import { write } from './write.js';

/** Whether no container can hold the items, which are records or of several kinds. */
export function isLoose(layout: Layout): boolean {
  return ['fields', 'mixed'].includes(innermost(layout).kind);
}

/** A column as a Column or a Ragged, or as a plain array if neither can hold it or its type is `any`. */
export function container(layout: Layout, type?: string): unknown {
  return type === 'any' || isLoose(layout) ? decode(layout) : write(asLists(layout), 'column');
}
