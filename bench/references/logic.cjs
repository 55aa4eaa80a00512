// What any server must do for the logic file: copy the data, read the query, and write the result as JSON.
const { readFileSync } = require('node:fs');
const { createServer } = require('node:http');

const option = (name) => process.argv[process.argv.indexOf(name) + 1];
const data = JSON.parse(readFileSync('body.json', 'utf8'));

createServer((request, response) => {
  const copy = { ...data, users: data.users.map((user) => ({ ...user })) };
  const body = JSON.stringify({ ...copy, page: new URLSearchParams(request.url.split('?')[1]).get('page') ?? 1 });
  response.writeHead(200, {
    'Content-Type': 'application/json; charset=utf-8',
    'Content-Length': Buffer.byteLength(body),
  });
  response.end(body);
}).listen(Number(option('--port')), option('--host'));
