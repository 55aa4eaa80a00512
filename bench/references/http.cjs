// CommonJS like the product: an ES module starts more slowly, which would flatter the start-up ratio.
const { readFileSync } = require('node:fs');
const { createServer } = require('node:http');

const option = (name) => process.argv[process.argv.indexOf(name) + 1];
const body = readFileSync('body.json');
const headers = { 'Content-Type': 'application/json; charset=utf-8', 'Content-Length': body.length };

createServer((_request, response) => {
  response.writeHead(200, headers);
  response.end(body);
}).listen(Number(option('--port')), option('--host'));
