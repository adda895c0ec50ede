// Proves each way of installing deckle, in a folder outside the checkout, by using what was installed.
//
//   npm run test:installs -- [tarball] [release] [git]
import { deepStrictEqual, match, ok, strictEqual } from 'node:assert';
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';

const TOOLS = ['verdaccio@6.8.0', 'publint@0.3', '@arethetypeswrong/cli@0.18', 'typescript@5.4'];
const QUIET = ['--no-audit', '--no-fund', '--loglevel=error'];

const root = resolve(import.meta.dirname, '..');
const work = mkdtempSync(join(tmpdir(), 'deckle-installs-'));
process.on('exit', () => rmSync(work, { recursive: true, force: true }));

/** The environment of a user's shell: `npm run` adds settings that belong to this checkout. */
const userEnv = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_(local_prefix|omit_lockfile))/i.test(name),
  ),
);
const folders = process.env.PATH.split(delimiter).filter((folder) => !folder.startsWith(root));
const withRust = { ...userEnv, PATH: folders.join(delimiter) };
const withoutRust = {
  ...userEnv,
  PATH: folders.filter((folder) => !existsSync(join(folder, 'cargo'))).join(delimiter),
};
ok(spawnSync('cargo', ['--version'], { env: withoutRust }).error, 'cargo is still on the PATH');

/** @type {(cwd: string, env: object, command: string, ...args: string[]) => string} */
const run = (cwd, env, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

/** @type {(name: string, env: object, ...what: string[]) => string} A new project with something installed. */
function install(name, env, ...what) {
  const folder = join(work, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
  run(folder, env, 'npm', 'install', ...QUIET, ...what);
  return folder;
}

let toolbox;
function tool(/** @type {string} */ name) {
  toolbox ??= install('tools', withoutRust, '--ignore-scripts', ...TOOLS);
  return join(toolbox, 'node_modules/.bin', name);
}

/** Checks the types, and runs the library by `import` and by `require`, and the command. */
function use(/** @type {string} */ folder) {
  cpSync(join(import.meta.dirname, 'consumer'), folder, { recursive: true });
  const types = [
    '--lib',
    'es2023,esnext.disposable',
    '--types',
    'node',
    '--typeRoots',
    join(root, 'node_modules/@types'),
  ];
  // The compiler that builds deckle, and the oldest that its types are promised to.
  for (const [tsc, module] of [
    [join(root, 'node_modules/.bin/tsc'), 'node20'],
    [tool('tsc'), 'node16'],
  ]) {
    const flags = ['--strict', '--module', module, ...types];
    execFileSync(tsc, [...flags, 'use.mts', 'use.cts'], { cwd: folder, stdio: 'inherit' });
  }
  for (const program of ['use.mjs', 'use.cjs']) run(folder, withoutRust, process.execPath, program);
  const command = ['group', 'sales.csv', '--by', 'shop', '--agg', 'total=sum(price)'];
  strictEqual(
    run(folder, withoutRust, join(folder, 'node_modules/.bin/deckle'), ...command),
    'shop,total\neast,3\nwest,6\n',
  );
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Starts a registry on loopback that has no uplink, and gives the flags that point npm at it. */
async function startRegistry() {
  const [host, config] = [`127.0.0.1:${await freePort()}`, join(work, 'verdaccio.yaml')];
  const rules = {
    storage: join(work, 'storage'),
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
  return [
    `--registry=http://${host}/`,
    `--@deckle:registry=http://${host}/`,
    `--//${host}/:_authToken=anonymous`,
    '--noproxy=127.0.0.1',
    `--cache=${join(work, 'cache')}`,
  ];
}

const CHECKS = {
  tarball() {
    const [{ filename }] = JSON.parse(
      run(root, withRust, 'npm', 'pack', '--json', '--pack-destination', work),
    );
    const tarball = join(work, filename);
    use(install('tarball', withoutRust, tarball));
    execFileSync(tool('tsc'), ['-p', join(root, '__test__/types')], { stdio: 'inherit' });
    console.log(run(work, withoutRust, tool('publint'), 'run', '--strict', tarball));
    execFileSync(tool('attw'), [tarball, '--format', 'table-flipped', '--no-color'], { stdio: 'inherit' });
  },

  async release() {
    const packages = run(root, withRust, process.execPath, 'scripts/release.js', join(work, 'staged'))
      .trim()
      .split('\n');
    const registry = await startRegistry();
    for (const folder of [join(root, 'node_modules/commander'), ...packages]) {
      run(work, withoutRust, 'npm', 'publish', folder, '--ignore-scripts', ...QUIET, ...registry);
    }
    const folder = install('release', withoutRust, ...registry, 'deckle');
    const main = join(folder, 'node_modules/deckle');
    strictEqual(JSON.parse(readFileSync(join(main, 'package.json'), 'utf8')).scripts, undefined);
    deepStrictEqual(
      readdirSync(main, { recursive: true }).filter((name) => name.endsWith('.node')),
      [],
    );
    use(folder);

    const bare = install('no-addon', withoutRust, ...registry, '--omit=optional', 'deckle');
    match(
      spawnSync(process.execPath, ['--eval', "require('deckle')"], { cwd: bare, encoding: 'utf8' }).stderr,
      /no addon.*install Rust/,
    );
  },

  git() {
    use(
      install(
        'git',
        withRust,
        `git+${pathToFileURL(root)}#${run(root, withRust, 'git', 'rev-parse', 'HEAD').trim()}`,
      ),
    );
  },
};

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CHECKS)) {
  await CHECKS[name]();
  console.log(`The ${name} install works.`);
}
