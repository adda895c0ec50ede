// An HTTP service that looks rows up in one shared KeyIndex of five million voxels.
//
//   node examples/lookup-service.js [port] [voxels]
//   curl 'localhost:8080/voxel?at=1,2,3'                 one row
//   curl localhost:8080/voxels -d '[[1,2,3],[-1,0,0]]'   many
import { createServer } from 'node:http';
import { ndarray } from 'deckle';
import { KeyIndex } from 'deckle/promises';

const MOST_BODY_BYTES = 1 << 20;
const [port = 8080, voxels = 5_000_000] = process.argv.slice(2).map(Number);

// Voxel i lies at the three digits of i in base 200.
const coordinates = new Int32Array(3 * voxels).map((_, at) => (at / 3 / 200 ** (2 - (at % 3))) % 200);
const index = await KeyIndex.build(ndarray(coordinates, [voxels, 3]));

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

async function answer(request, response) {
  const [path, query] = request.url.split('?');
  if (path === '/voxel')
    return [200, await index.indices((new URLSearchParams(query).get('at') ?? '').split(',').map(Number))];
  if (path !== '/voxels') return [404, { error: 'try /voxel?at=1,2,3' }];
  // A client that hangs up stops its own lookup.
  const hangUp = new AbortController();
  response.on('close', () => response.writableEnded || hangUp.abort());
  return [200, await index.indices(await readJson(request), { signal: hangUp.signal })];
}

const server = createServer(async (request, response) => {
  const [status, body] = await answer(request, response).catch((error) => {
    const isBadInput =
      error instanceof SyntaxError || /^ERR_DECKLE_(TYPE|SHAPE|RANGE|LIMIT)$/.test(error.code);
    return [isBadInput ? 400 : 500, { error: error.message }];
  });
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
});
server.listen(port, '127.0.0.1', () => console.log(`Listening on http://127.0.0.1:${server.address().port}`));
