const { readFileSync } = require('node:fs');
const Koa = require('koa');

const option = (name) => process.argv[process.argv.indexOf(name) + 1];
const body = readFileSync('body.json');

new Koa()
  .use((ctx) => {
    ctx.type = 'json';
    ctx.body = body;
  })
  .listen(Number(option('--port')), option('--host'));
