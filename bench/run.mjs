import { readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { parseArgs } from 'node:util';
import { formatReport } from './report.mjs';

const casesFolder = new URL('./cases/', import.meta.url);

function readArguments() {
  const known = readdirSync(casesFolder)
    .filter((file) => file.endsWith('.mjs'))
    .map((file) => basename(file, '.mjs'));
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { rounds: { type: 'string', default: '9' } },
  });
  const unknown = positionals.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`There is no case "${unknown}". Choose from: ${known.join(', ')}.`);
  if (!/^[1-9]\d*$/.test(values.rounds))
    throw new Error(`--rounds takes a whole number from 1, not "${values.rounds}".`);
  return { names: positionals.length > 0 ? positionals : known, rounds: Number(values.rounds) };
}

/** A case default-exports a list of measurements; each takes the number of rounds and resolves to table rows. */
async function runCase(name, rounds) {
  const { default: measurements } = await import(new URL(`${name}.mjs`, casesFolder));
  const rows = [];
  for (const measure of measurements) rows.push(...(await measure(rounds)));
  return rows.map((row) => ({ name, ...row }));
}

// Leaving through exit() runs the hooks that stop the servers and remove their folders.
process.on('SIGINT', () => process.exit(130));
process.on('SIGTERM', () => process.exit(143));

try {
  const { names, rounds } = readArguments();
  const rows = [];
  for (const name of names) {
    console.error(`Measuring ${name}…`);
    try {
      rows.push(...(await runCase(name, rounds)));
    } catch (error) {
      console.error(`${name} failed: ${error.message}`);
      rows.push({ name, subject: 'see the error above', measured: 'failed' });
      process.exitCode = 1;
    }
  }
  console.log(formatReport(rows, rounds));
} catch (error) {
  console.error(`${error.message}\nUsage: node bench/run.mjs [case names...] [--rounds N]`);
  process.exitCode = 1;
}
