// A program that needs the addon, the background threads and the files. It is run as it is, bundled, and traced.
import { deepStrictEqual } from 'node:assert';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { indices, KeyIndex, sum, toRecords } from 'deckle';
import { read, write } from 'deckle/io';
import { unique } from 'deckle/promises';
import { query } from 'deckle/query';

async function main() {
  const folder = mkdtempSync(join(tmpdir(), 'deckle-app-'));
  const stock = [
    { sku: 'a', price: 2 },
    { sku: 'b', price: 3 },
  ];
  try {
    deepStrictEqual(indices(['a', 'b'], ['b', 'z'], { missing: null }), [1, null]);
    deepStrictEqual(sum(new Float64Array(1e6).fill(0.5)), 5e5);
    deepStrictEqual(await unique(Int32Array.of(2, 1, 2)), Int32Array.of(1, 2));
    for (const name of ['stock.csv', 'stock.parquet']) {
      await write(join(folder, name), stock);
      deepStrictEqual(toRecords(await read(join(folder, name))), stock);
    }
    deepStrictEqual(await query(join(folder, 'stock.csv')).filter('price > 2').toRecords(), [stock[1]]);
    await (await KeyIndex.build(stock, { on: 'sku' })).save(join(folder, 'stock.index'));
    const index = KeyIndex.open(join(folder, 'stock.index'), { verify: true });
    deepStrictEqual(index.get('b'), stock[1]);
    index.dispose();
    console.log('deckle works');
  } finally {
    rmSync(folder, { recursive: true });
  }
}

main();
