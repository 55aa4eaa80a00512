const { readFileSync } = require('node:fs');
const { Agent, createServer, request } = require('node:http');

const option = (name) => process.argv[process.argv.indexOf(name) + 1];
const { hostname, port } = new URL(JSON.parse(readFileSync('.mihawkrc.json', 'utf8')).proxy);
const agent = new Agent({ keepAlive: true });

createServer((req, res) => {
  const relay = (reply) => reply.pipe(res.writeHead(reply.statusCode, reply.headers));
  req.pipe(request({ hostname, port, agent, method: req.method, path: req.url, headers: req.headers }, relay));
}).listen(Number(option('--port')), option('--host'));
