// Records the outcomes of the lines that have none yet, with the build of a release:
//   node __test__/release/record.js path/to/release/dist/cli.cjs
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { LINES } from './lines.js';
import { outcomesOf } from './outcome.js';

const path = new URL('../fixtures/released-commands.json', import.meta.url);
const known = existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : {};
const fresh = await outcomesOf(
  resolve(process.argv[2]),
  LINES.filter((line) => !(line in known)),
);
const entries = Object.entries({ ...known, ...fresh }).map((entry) => entry.map((it) => JSON.stringify(it)));
writeFileSync(path, `{\n${entries.map((entry) => entry.join(': ')).join(',\n')}\n}\n`);
