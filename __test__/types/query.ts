import type { Column, Ragged } from 'deckle';
import { type Query, query, type RowOf } from 'deckle/query';
import { typeOf } from './exactly.js';
import { columns, int64s, lists, records, words } from './samples.js';

interface Order {
  user: number;
  city: string;
  price: number;
}
interface Person {
  id: number;
  name: string;
}
type AnyRow = Record<string, unknown>;

declare const orders: Order[];
declare const batches: AsyncIterable<{ id: Int32Array; name: string[] }>;
declare const pages: AsyncIterable<Order[]>;
declare const bytes: AsyncIterable<Uint8Array>;
declare const signal: AbortSignal;
declare function rowOf<Row>(source: Query<Row>): Row;

const sales = query(orders);

// Sources.
typeOf(rowOf(sales)).is<Order>();
typeOf(rowOf(query(new Set(orders)))).is<Order>();
typeOf(rowOf(query(columns))).is<Person>();
typeOf(rowOf(query({ words, int64s }))).is<{ words: string | null; int64s: bigint }>();
typeOf(rowOf(query(batches))).is<Person>();
typeOf(rowOf(query(pages))).is<Order>();
typeOf(rowOf(query(sales))).is<Order>();
typeOf({} as RowOf<typeof sales>).is<Order>();
// @ts-expect-error a number is no table
query(1);

// Windows, as-of joins, pivots, explode and diff.
typeOf(rowOf(sales.select('price').window({ n: 'rank()' }, { order: '-price' }))).is<{
  price: number;
  n: unknown;
}>();
// @ts-expect-error there is no such column
sales.window({ n: 'count()' }, { by: 'town' });
const rates = [{ price: 1, rate: 'a' }];
typeOf(rowOf(sales.select('price').join(rates, { asof: 'price' }))).is<{
  price: number;
  price_right: number | null;
  rate: string | null;
}>();
typeOf(rowOf(sales.join(rates, { asof: { user: 'price' }, on: 'price', how: 'inner' })).rate).is<string>();
// @ts-expect-error an as-of join keeps no rows of the right table alone
sales.join(rates, { asof: 'price', how: 'outer' });
typeOf(rowOf(sales.pivot({ rows: 'user', columns: 'city', value: 'count()' })).user).is<number>();
typeOf(rowOf(query([{ id: 1, tags: ['a'] }]).explode('tags'))).is<{ id: number; tags: string }>();
typeOf(rowOf(sales.diff('new.csv', { on: 'user' })).change).is<'added' | 'removed' | 'changed'>();
typeOf(rowOf(query([{ user: { name: 'a' } }]).select(['user.name']))).is<{ 'user.name': string }>();
query([{ jets: [{ pt: 1 }] }])
  .explode('jets')
  .sort('-jets.pt')
  .group('jets.pt', { n: 'count()' });
// @ts-expect-error the struct has no such field
query([{ user: { name: 'a' } }]).sort('user.age');

// Nothing is known of a file, so any name will do.
for (const file of [query('a.csv'), query(['a.csv', new URL('file:///b.csv')]), query(bytes)]) {
  typeOf(rowOf(file)).is<AnyRow>();
  typeOf(rowOf(file.sort('-a').unique('b').head(1, { per: 'c' }).drop('d'))).is<AnyRow>();
  typeOf(rowOf(file.select(['a', { b: 'c + 1' }]))).is<{ a: unknown; b: unknown }>();
  typeOf(rowOf(file.group('a', { n: 'count()' }))).is<{ a: unknown; n: unknown }>();
  typeOf(rowOf(file.apply({ b: 'a + 1' }).sort('c')).c).is<unknown>();
  typeOf(rowOf(file.join(orders, { on: { a: 'user' } }))).is<AnyRow>();
}
typeOf(rowOf(query(new Uint8Array()))).is<AnyRow>();
typeOf(rowOf(sales.join('cities.csv', { on: 'city' }))).is<AnyRow>();
typeOf(rowOf((query('orders.csv') as unknown as Query<Order>).select('city'))).is<{ city: string }>();

// Steps that choose and order rows.
typeOf(rowOf(sales.filter('price > 1'))).is<Order>();
typeOf(rowOf(sales.sort(['city', '-price']))).is<Order>();
typeOf(rowOf(sales.unique())).is<Order>();
typeOf(rowOf(sales.unique(['user', 'city'], { order: 'first' }))).is<Order>();
typeOf(rowOf(sales.head(1, { per: 'city' }))).is<Order>();
// @ts-expect-error misspelt
sales.sort('prise');
// @ts-expect-error misspelt after a minus
sales.sort(['city', '-prise']);
// @ts-expect-error misspelt
sales.unique('cty');
// @ts-expect-error misspelt
sales.head(1, { per: ['cty'] });
// @ts-expect-error no such order
sales.unique('city', { order: 'last' });

// A computed column is unknown, unless its expression is just a name.
typeOf(rowOf(sales.apply({ tax: 'price / 5', town: 'city' }))).is<Order & { tax: unknown; town: string }>();
typeOf(rowOf(sales.apply({ price: 'price * 2' })).price).is<unknown>();
sales.apply({ tax: 'price / 5' }).sort('-tax');
// An expression sees the earlier ones, so `town` is no string here.
typeOf(rowOf(sales.apply({ city: 'price', town: 'city' })).town).is<unknown>();
typeOf(rowOf(sales.apply({} as Record<string, string>)).any).is<unknown>();
// @ts-expect-error an expression is a string
sales.apply({ tax: 5 });

typeOf(rowOf(sales.select('city'))).is<{ city: string }>();
typeOf(rowOf(sales.select(['city', 'price']))).is<{ city: string; price: number }>();
typeOf(rowOf(sales.select(['user', { town: 'city', tax: 'price / 5' }]))).is<{
  user: number;
  town: string;
  tax: unknown;
}>();
typeOf(rowOf(sales.drop(['user', 'price']))).is<{ city: string }>();
// @ts-expect-error misspelt
sales.select(['city', 'prise']);
// @ts-expect-error misspelt
sales.drop('prise');
// @ts-expect-error it was not selected
sales.select('city').sort('price');
// @ts-expect-error it was dropped
sales.drop('price').sort('price');

typeOf(rowOf(sales.group('city', { n: 'count()' }))).is<{ city: string; n: unknown }>();
typeOf(rowOf(sales.group(['city', 'user'], {}))).is<{ city: string; user: number }>();
typeOf(rowOf(sales.group([], { n: 'count()' }))).is<{ n: unknown }>();
sales.group('city', { n: 'count()' }).sort('-n');
// @ts-expect-error misspelt
sales.group('cty', { n: 'count()' });
// @ts-expect-error only keys and aggregates remain
sales.group('city', { n: 'count()' }).sort('price');

const on = { user: 'id' } as const;
typeOf(rowOf(sales.join(records, { on: { user: 'id' } }))).is<Order & { name: string }>();
typeOf(rowOf(sales.join(query(columns), { on: [on], how: 'left' }))).is<Order & { name: string | null }>();
typeOf(rowOf(sales.select('user').join(records, { on, how: 'outer' }))).is<{
  user: number | null;
  name: string | null;
}>();
typeOf(rowOf(sales.join(records, { on, how: 'semi' }))).is<Order>();
typeOf(rowOf(sales.join(records, { on, how: 'anti' }))).is<Order>();
typeOf(rowOf(sales.join(orders, { on: ['user', 'city'] }))).is<Order & { price_right: number }>();
// @ts-expect-error the right table has no such column
sales.join(records, { on: 'user' });
// @ts-expect-error misspelt on the left
sales.join(records, { on: { usr: 'id' } });
// @ts-expect-error misspelt on the right
sales.join(records, { on: { user: 'di' } });
// @ts-expect-error misspelt on the left, though the right is a file
sales.join('cities.csv', { on: 'cty' });
// @ts-expect-error the right key is not kept
sales.join(records, { on }).sort('id');
// @ts-expect-error no such check
sales.join(records, { on, validate: '1:m' });

// Results.
typeOf(sales.toRecordsSync()).is<Order[]>();
typeOf(sales.toRecords({ signal })).is<Promise<Order[]>>();
typeOf(sales.select('city').toColumnsSync()).is<{ city: Column<'string'> }>();
typeOf(sales.select('city').toColumns({ signal })).is<Promise<{ city: Column<'string'> }>>();
typeOf(sales.toColumnsSync().price.at(0)).fits<number | null | undefined>();
typeOf(sales.apply({ tax: 'price / 5' }).toColumnsSync().tax).is<Column | Ragged | unknown[]>();
typeOf(query({ int64s }).toColumnsSync().int64s).is<Column<'int64' | 'uint64'>>();
typeOf(query({ lists }).toColumnsSync().lists).is<Column | Ragged | unknown[]>();
typeOf(query([{ at: new Date(), isNew: true }]).toColumnsSync()).is<{
  at: Column<'date'>;
  isNew: Column<'bool'>;
}>();
for await (const batch of sales.batches()) typeOf(batch.city).is<Column<'string'>>();
typeOf(sales.write('out.parquet', { compression: 'zstd', signal, tempDir: '.' })).is<Promise<void>>();
// @ts-expect-error misspelt
sales.toColumnsSync().prise;
// @ts-expect-error select chooses the columns
sales.write('out.csv', { columns: ['city'] });
