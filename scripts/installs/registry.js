// A registry on loopback that has no uplink, so an install from it fails if anything names an unpublished package.
import { ok } from 'node:assert';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { project, QUIET, root, run, tool, withoutRust, work } from './sandbox.js';

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** @type {(name: string) => Promise<string>} Starts one that has only deckle's dependency, and gives its address. */
export async function startRegistry(name) {
  const [host, config] = [`127.0.0.1:${await freePort()}`, join(work, `${name}.yaml`)];
  const rules = {
    storage: join(work, `${name}-storage`),
    max_body_size: '200mb',
    packages: { '**': { access: '$all', publish: '$all' } },
    log: { level: 'error' },
  };
  writeFileSync(config, JSON.stringify(rules));
  const server = spawn(tool('verdaccio'), ['--config', config, '--listen', host], { stdio: 'ignore' });
  process.on('exit', () => server.kill());
  server.unref();
  for (let tries = 0; !(await fetch(`http://${host}/-/ping`).catch(() => undefined))?.ok; tries++) {
    ok(tries < 240, 'the registry did not start');
    await sleep(250);
  }
  const registry = `http://${host}/`;
  publish(registry, join(root, 'node_modules/commander'));
  return registry;
}

/** @type {(registry: string, cache: string) => string[]} */
function npmFlags(registry, cache) {
  return [
    `--registry=${registry}`,
    `--@deckle:registry=${registry}`,
    '--noproxy=127.0.0.1',
    `--cache=${cache}`,
    ...QUIET,
  ];
}

/** @type {(registry: string, folder: string) => void} */
export function publish(registry, folder) {
  const flags = [
    ...npmFlags(registry, join(work, 'cache')),
    `--${registry.slice('http:'.length)}:_authToken=anonymous`,
  ];
  run(work, withoutRust, 'npm', 'publish', folder, '--ignore-scripts', ...flags);
}

/** @type {Record<string, (registry: string, cache: string) => string[]>} How each package manager adds a package. */
export const MANAGERS = {
  npm: (registry, cache) => ['npm', 'install', ...npmFlags(registry, cache)],
  pnpm: (registry, cache) => [
    tool('pnpm'),
    'add',
    `--registry=${registry}`,
    `--store-dir=${cache}`,
    `--cache-dir=${cache}`,
  ],
  yarn: (registry, cache) => [
    tool('yarn'),
    'add',
    '--silent',
    '--non-interactive',
    `--registry=${registry}`,
    `--cache-folder=${cache}`,
  ],
  bun: (registry, cache) => [
    tool('bun'),
    'add',
    '--silent',
    `--registry=${registry}`,
    `--cache-dir=${cache}`,
  ],
};

/** @type {(name: string, manager: string, registry: string, ...what: string[]) => string} A new project with a package. */
export function add(name, manager, registry, ...what) {
  const folder = project(name);
  const inherited = Object.entries(withoutRust).filter(([variable]) => !/registry|proxy/i.test(variable));
  const env = {
    ...Object.fromEntries(inherited),
    npm_config_registry: registry,
    YARN_REGISTRY: registry,
    npm_config_update_notifier: 'false',
  };
  run(folder, env, ...MANAGERS[manager](registry, `${folder}-cache`), ...what);
  return folder;
}
