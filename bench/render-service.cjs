// A site's server bundle behind HTTP, as a rendering service would run it. It keeps its modules
// from one request to the next. It prints its port, and ends when its input does.
const { readdirSync, readFileSync } = require('node:fs');
const { createServer } = require('node:http');
const path = require('node:path');
const { json } = require('node:stream/consumers');

const folder = path.join(process.argv[2], '.server');
const { file } = require(path.join(folder, '../manifest.json'))['calmjs:server'];
const renderer = readFileSync(path.join(folder, '..', file), 'utf8');
const main = readdirSync(folder).find(
  (name) => name.startsWith('main.') && renderer.includes(name),
);
const bundle = require(path.join(folder, main));

const server = createServer(async (request, response) => {
  const { island, props } = await json(request);
  const { default: render } = await bundle.require(bundle.table).importIsland(island);
  const result = await render(props, { idPrefix: 'i', nonce: '' });
  response.end(result.html ?? result);
});
server.keepAliveTimeout = 0;
server.listen(0, '127.0.0.1', () => console.log(server.address().port));
process.stdin.on('end', () => process.exit()).resume();
