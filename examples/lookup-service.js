// An HTTP service in several processes, which share one index of five million voxels and reload it every hour.
//
//   node examples/lookup-service.js [port] [voxels] [processes] [seconds between reloads]
//   curl 'localhost:8080/record?at=1,2,3'                        its record, or null
//   curl localhost:8080/enrich -d '[{"x":1,"y":2,"z":3,"n":7}]'  records, with the fields of their voxels
//   curl 'localhost:8080/voxel?at=1,2,3'                         its position
//   curl localhost:8080/voxels -d '[[1,2,3],[-1,0,0]]'           many positions
import cluster from 'node:cluster';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { arange, KeyIndex } from 'deckle';
import { evaluate } from 'deckle/promises';

const MOST_BODY_BYTES = 1 << 20;
const [port = 8080, voxels = 5_000_000, processes = 4, seconds = 3600] = process.argv.slice(2).map(Number);

/** @type {(edition: number) => Promise<object>} A real service would `read` a file here, or ask a database. */
async function loadTable(edition) {
  const variables = { i: arange(voxels), edition };
  const column = (text) => evaluate(text, variables, { dtype: 'int32' });
  // Voxel i lies at the three digits of i in base 200.
  return {
    x: await column('floor(i / 40000)'),
    y: await column('floor(i / 200) % 200'),
    z: await column('i % 200'),
    material: await column('i % 7'),
    edition: await column('0 * i + edition'),
  };
}

/** @type {(path: string, edition: number) => Promise<void>} Builds in the background, and replaces the file. */
async function publish(path, edition) {
  const index = await KeyIndex.build(await loadTable(edition), { on: ['x', 'y', 'z'] });
  await index.save(path).finally(() => index.dispose());
}

async function supervise() {
  const folder = mkdtempSync(join(tmpdir(), 'voxels-'));
  const path = join(folder, 'voxels.index');
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit());
  await publish(path, 1);
  let listening = 0;
  cluster.on('listening', (_, address) => {
    if (++listening === processes) console.log(`Listening on http://127.0.0.1:${address.port}`);
  });
  for (let at = 0; at < processes; at++) cluster.fork({ INDEX_PATH: path });
  for (let edition = 2; ; edition++) {
    await sleep(1000 * seconds);
    try {
      await publish(path, edition);
      for (const worker of Object.values(cluster.workers)) worker.send('reload');
    } catch (error) {
      console.error(`The old index stays in use: ${error.message}`);
    }
  }
}

/** @type {(request: import('node:http').IncomingMessage) => Promise<unknown>} */
async function readJson(request) {
  const chunks = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= MOST_BODY_BYTES) chunks.push(chunk);
  }
  if (size > MOST_BODY_BYTES) throw new SyntaxError(`the body is over ${MOST_BODY_BYTES} bytes`);
  return JSON.parse(Buffer.concat(chunks).toString());
}

function serve() {
  let index = KeyIndex.open(process.env.INDEX_PATH);
  // Lookups are synchronous, so none is under way when the old index goes.
  process.on('message', () => {
    const old = index;
    index = KeyIndex.open(process.env.INDEX_PATH);
    old.dispose();
  });

  async function answer(request) {
    const [path, query] = request.url.split('?');
    if (path === '/record' || path === '/voxel') {
      const at = (new URLSearchParams(query).get('at') ?? '').split(',').map(Number);
      return [200, path === '/record' ? index.get(at) : index.indices(at)];
    }
    if (path !== '/enrich' && path !== '/voxels') return [404, { error: 'try /record?at=1,2,3' }];
    const body = await readJson(request);
    return [200, path === '/enrich' ? index.enrich(body) : index.indices(body)];
  }

  const server = createServer(async (request, response) => {
    const [status, body] = await answer(request).catch((error) => {
      const isBadInput = error.code
        ? /^ERR_DECKLE_(TYPE|SHAPE|RANGE|LIMIT)$/.test(error.code)
        : error instanceof SyntaxError;
      return [isBadInput ? 400 : 500, { error: error.message }];
    });
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
  server.listen(port, '127.0.0.1');
}

if (cluster.isPrimary) await supervise();
else serve();
