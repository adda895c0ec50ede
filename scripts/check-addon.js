// What an addon must keep to, checked from its bytes.
import { ok } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { basename } from 'node:path';

/** That of RHEL 8, which is also the oldest that Node's own builds run on. */
export const RELEASE_GLIBC = '2.28';
/** That of RHEL 9 and Amazon Linux 2023. It moved the threads into libc, so a newer host can do no better. */
export const LOCAL_GLIBC = '2.34';
const MOST_BYTES = 30e6;

const byVersion = new Intl.Collator('en', { numeric: true }).compare;

/** @type {(path: string, glibc: string) => string} Refuses an addon that is too large or too new, and describes it. */
export function checkAddon(path, glibc) {
  const { size } = statSync(path);
  const summary = `${basename(path)} has ${(size / 1e6).toFixed(1)} MB`;
  ok(size < MOST_BYTES, `${summary}, and the limit is ${MOST_BYTES / 1e6} MB`);
  if (!path.endsWith('-gnu.node')) return `${summary}.`;
  const symbols = execFileSync('readelf', ['--dyn-syms', '--wide', path], { encoding: 'utf8' });
  const needs = [...symbols.matchAll(/(\S+)@GLIBC_([\d.]+)/g)].sort((a, b) => byVersion(a[2], b[2]));
  ok(needs.length > 0, `${path} names no version of glibc`);
  const newer = needs.filter(([, , version]) => byVersion(version, glibc) > 0).map(([symbol]) => symbol);
  ok(newer.length === 0, `${path} needs a glibc newer than ${glibc}, for ${newer.join(', ')}`);
  return `${summary}, and needs glibc ${needs.at(-1)[2]}.`;
}
