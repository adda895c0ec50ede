import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import { HASHED } from './families.js';

test('with hashes cut to 4 bits, so that most keys collide, every hashed family still agrees with the model', (t) => {
  const script = fileURLToPath(new URL('check-hashed.js', import.meta.url));
  const env = { ...process.env, DECKLE_HASH_BITS: '4' };
  const { status, stdout, stderr } = spawnSync(process.execPath, [script], { env, encoding: 'utf8' });
  t.is(status, 0, stdout + stderr);
  t.deepEqual(new Set(stdout.trim().split('\n')), new Set(Object.keys(HASHED)));
});
