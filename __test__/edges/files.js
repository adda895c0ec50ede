// Mutated files of each format.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { crc32, gzipSync } from 'node:zlib';
import { read, readBatches } from 'deckle/io';
import { describe } from '../expect.js';
import { fixture, gathered, streamOf } from '../io/scratch.js';
import { mutated } from './mutations.js';

const TEXTS = {
  csv: [
    'id,name,price\n1,"a ""b""\nc",1.50\n007,é,NA\n3,,-2e3\n',
    'sep=;\r\nTitle\r\n\r\nday;sum\r\n01.02.2024;1.234,5\r\n13.02.2024;7,25\r\n',
    '\ufeffa\tb\r2024-01-31T10:00:00Z\t12345678901234567890\r2024-02-01\t9007199254740993\r',
    'a|b\n true | 1,000.5 \nfalse|2\n',
  ],
  json: [
    '[{"a":1,"b":"x\\u00e9\\n"},{"a":null,"c":[1.5,-2e3]}]',
    '[[1,2],[],[9007199254740993,null]]',
    '{"a":[true,false],"b":[{"c":1},{"c":2}]}',
    '[1,[2,["a"]]]',
  ],
  ndjson: ['{"a":1,"b":"x"}\n{"a":2.5,"b":null,"c":[1]}\n', '[1,2]\n[]\n[3]\n'],
};
const TOKENS = [
  ...',;\t|"\r\n []{}:\\.-e0\0é\ufeff',
  ...[
    '""',
    'sep=',
    'null',
    '1e999',
    '\\ud800',
    '"__proto__"',
    '__proto__',
    '99999999999999999999',
    '{"a":',
    '0000-00-00',
    '[[',
    ']]',
  ],
];
const HEADER_TOKENS = [
  ..."(),'-0 ",
  '<U9',
  '|S0',
  '<U0',
  '>c8',
  '<M8[ns]',
  '<f2',
  'True',
  '4294967296',
  '0, 99999999999',
  '1, '.repeat(70),
];
const BINARY = {
  npy: /\.npy$/,
  png: /\.png$/,
  parquet: /\.parquet$/,
  arrow: /\.(arrows?|feather)$/,
  xlsx: /\.xlsx$/,
};
const OPTIONS = [
  {},
  {},
  {},
  { header: false },
  { types: 'date' },
  { types: 'int64' },
  { decimal: ',' },
  { skipRows: 1 },
  { columns: ['a'] },
];

/** Puts right the checksums of a PNG, which would otherwise stop every mutation at the door. */
function withChecksums(png) {
  for (let at = 8; at + 12 <= png.length; ) {
    const end = at + 8 + png.readUInt32BE(at);
    if (end + 4 > png.length) break;
    png.writeUInt32BE(crc32(png.subarray(at + 4, end)), end);
    at = end + 4;
  }
  return png;
}

function withOtherHeader(trials, npy) {
  const end = npy.indexOf('\n', 10) + 1;
  const header = mutated(trials, npy.toString('latin1', 10, end).trim(), HEADER_TOKENS);
  const start = [...npy.subarray(0, 6), 1, 0, header.length & 255, header.length >> 8];
  return Buffer.concat([Buffer.from(start), header, npy.subarray(end)]);
}

function content(trials, format, originals) {
  const original = trials.pick(originals);
  if (format === 'npy' && trials.below(2)) return withOtherHeader(trials, original);
  if (format === 'png') return withChecksums(mutated(trials, original));
  if (format in BINARY) return mutated(trials, original);
  const kind = trials.below(10);
  if (kind === 0) return mutated(trials, gzipSync(original));
  return mutated(trials, kind === 1 ? Buffer.from(`\ufeff${original}`, 'utf16le') : original, TOKENS);
}

export async function fuzz(trials, cases, format) {
  const originals =
    TEXTS[format] ??
    readdirSync(fixture(''))
      .filter((name) => BINARY[format].test(name))
      .map((name) => readFileSync(fixture(name)));
  const path = `${trials.trail}.${format}`;
  for (let at = 0; at < cases; at++) {
    const bytes = content(trials, format, originals);
    const options = format in TEXTS ? trials.pick(OPTIONS) : {};
    const shown = `${format} ${JSON.stringify(options)} ${format in TEXTS ? JSON.stringify(bytes.toString('latin1')) : bytes.toString('base64')}`;
    writeFileSync(path, bytes);
    await trials.attempt(shown, async () => describe(await read(path, options)));
    if (format in BINARY || at % 4 > 0) continue;
    const inChunks = (size) =>
      trials.attempt(`in chunks of ${size}, ${shown}`, async () =>
        describe(await gathered(readBatches(streamOf(bytes, size), { format, ...options }))),
      );
    const [whole, pieces] = [await inChunks(1 << 16), await inChunks(1 + trials.below(7))];
    if (!isDeepStrictEqual(whole.value, pieces.value)) trials.fault('the size of the chunks matters');
  }
}
