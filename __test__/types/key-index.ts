import { type Column, indices, KeyIndex, type Ragged, take } from 'deckle';
import * as promises from 'deckle/promises';
import { typeOf } from './exactly.js';
import { int32s, matrix, numbers, strings } from './samples.js';

interface Stock {
  shop: string;
  sku: number;
  price: number;
}
declare const stock: Stock[];

// Rows come back with the type of the table's.
const index = new KeyIndex(stock, { on: ['shop', 'sku'] });
typeOf(index.get({ shop: 'a', sku: 1, note: true })).is<Stock | null>();
typeOf(index.get(['a', 1])).is<Stock | null>();
typeOf(index.get([{ shop: 'a', sku: 1 }])).is<(Stock | null)[]>();
typeOf(index.get({ shop: strings, sku: numbers }).price).is<(number | null)[]>();
typeOf(index.get({ shop: strings, sku: int32s }).shop).is<Column<'string'>>();
typeOf(index.get({ shop: strings, sku: int32s }).price.at(0)).is<number | null | undefined>();
typeOf(index.indices(stock)).is<number[]>();

typeOf(index.enrich({ shop: 'a', sku: 1, qty: 2 })).is<{
  shop: string;
  sku: number;
  qty: number;
  price: number | null;
}>();
typeOf(index.enrich(stock)).is<(Stock & { price_right: number | null })[]>();
typeOf(index.enrich({ shop: strings, sku: int32s }).sku).is<typeof int32s>();
typeOf(index.enrich({ shop: strings, sku: int32s }).price).fits<Column>();

// One field's value is a query by itself.
const byShop = await KeyIndex.build(
  { shop: strings, size: int32s },
  { on: 'shop', signal: AbortSignal.abort() },
);
typeOf(byShop.get('a')).is<{ shop: string; size: number } | null>();
typeOf(byShop.get(strings)).is<({ shop: string; size: number } | null)[]>();
typeOf(byShop.contains({ shop: 'a' })).is<boolean>();
typeOf(byShop.save('shops.index')).is<Promise<void>>();

// Without on, a row is a key.
typeOf(new KeyIndex(strings).get('a')).is<string | null>();
typeOf(new KeyIndex(matrix).get(numbers)).is<number[] | null>();

// A file holds what it is said to.
typeOf(KeyIndex.open<Stock[], 'sku'>('stock.index', { verify: true }).get(7)).is<Stock | null>();
typeOf(KeyIndex.open('stock.index').get({ sku: 7 })).is<Record<string, unknown> | null>();
typeOf(KeyIndex.open('stock.index').enrich({ sku: 7 }).price).is<unknown>();

// Any index of keys alone is a KeyIndex.
export const held: KeyIndex[] = [new KeyIndex(matrix), new KeyIndex(strings), new KeyIndex(stock)];
export const named: KeyIndex<string[]> = new KeyIndex<string[]>(strings);

typeOf(indices(strings, 'a', { missing: null })).is<number | null>();
typeOf(indices(strings, strings, { missing: null })).is<(number | null)[]>();
typeOf(indices(numbers, int32s, { missing: null })).is<Column<'int32'>>();
typeOf(indices(numbers, matrix, { missing: null })).fits<Ragged<'int32'>>();
typeOf(index.indices(stock, { missing: null })).is<(number | null)[]>();
typeOf(await promises.indices(numbers, int32s, { missing: null })).is<Column<'int32'>>();
take(strings, indices(numbers, int32s, { missing: null }));

// @ts-expect-error the table has no such field
new KeyIndex(stock, { on: 'shoop' });
// @ts-expect-error nor in the background
KeyIndex.build(stock, { on: ['shop', 'skew'] });
// @ts-expect-error a row may be missing
index.get(['a', 1]).price;
