import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript5';
import { summarise } from '../rounds.mjs';
import { withStage } from '../stage.mjs';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const USED = 20;
const OPTIONS = { strict: true, noEmit: true, module: 'nodenext', skipLibCheck: true, types: [] };

/** Four operations and a schema of twelve fields for each thing, and a logic file and a stub for twenty of them. */
function projectOf(operations) {
  const spec = { openapi: '3.0.3', paths: {}, components: { schemas: {} } };
  const files = {
    '.mihawkrc.json': '{"openapi":"api.json"}',
    'tsconfig.json': JSON.stringify({ compilerOptions: OPTIONS }),
  };
  const reference = (n) => ({ $ref: `#/components/schemas/Thing${n}` });
  const json = (schema) => ({ content: { 'application/json': { schema } } });
  let test = "import type { TypedControl } from 'mihawk';\ndeclare const mock: TypedControl;\n";
  for (let n = 0; n < operations / 4; n++) {
    const fields = Object.fromEntries(Array.from({ length: 10 }, (_, at) => [`field${at}`, { type: 'string' }]));
    const properties = { id: { type: 'integer', readOnly: true }, parent: reference(n >> 1), ...fields };
    const responses = { 200: json(reference(n)), 404: json({ properties: { message: { type: 'string' } } }) };
    const writing = { requestBody: json(reference(n)), responses };
    spec.components.schemas[`Thing${n}`] = { required: ['id'], properties };
    spec.paths[`/things${n}`] = { get: { responses: { 200: json({ items: reference(n) }) } }, post: writing };
    spec.paths[`/things${n}/{id}`] = { get: { responses }, put: writing };
    files[`mocks/data/PUT/things${n}/[id].json`] = '{"id":1,"field0":"a"}';
    if (n >= USED) continue;
    files[`mocks/data/PUT/things${n}/[id].ts`] = `import type { LogicFor } from 'mihawk';
      export const logic: LogicFor<'PUT /things${n}/:id'> = (data, req) => ({ ...data, field1: req.body.field1 });`;
    test += `mock.get('/things${n}/7', { json: { id: 7, field2: 'b' } });\n`;
  }
  return { files: { ...files, 'api.json': JSON.stringify(spec), 'test.ts': test } };
}

function timed(work) {
  const began = performance.now();
  work();
  return performance.now() - began;
}

/** What an editor does after a keystroke in a test: it checks the file again, and offers the paths. */
function editorIn(folder) {
  const { fileNames, options } = ts.parseJsonConfigFileContent({ compilerOptions: OPTIONS }, ts.sys, folder);
  const file = fileNames.find((name) => name.endsWith('test.ts'));
  let [text, version] = [readFileSync(file, 'utf8'), 0];
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getScriptFileNames: () => fileNames,
    getScriptVersion: (name) => String(name === file ? version : 0),
    getScriptSnapshot: (name) => ts.ScriptSnapshot.fromString(name === file ? text : ts.sys.readFile(name)),
    getCompilationSettings: () => options,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
  });
  return () => {
    [text, version] = [`${text} `, version + 1];
    if (service.getSemanticDiagnostics(file).length > 0) throw new Error('The test does not compile');
    if (!service.getCompletionsAtPosition(file, text.lastIndexOf('/things'), {})) throw new Error('Nothing is offered');
  };
}

const measure = (operations) => (rounds) =>
  withStage(({ createProject }) => {
    const { folder } = createProject(projectOf(operations));
    mkdirSync(join(folder, 'node_modules'));
    symlinkSync(ROOT, join(folder, 'node_modules', 'mihawk'), 'junction');
    const run = (...words) => execFileSync(process.execPath, words, { cwd: folder });
    const row = (what, work) => {
      work();
      const times = Array.from({ length: rounds }, () => timed(work));
      return { subject: `${operations.toLocaleString('en')} operations: ${what}`, ...summarise(times, 0, ' ms') };
    };
    return [
      row('mihawk types', () => run(join(ROOT, 'bin', 'mihawk.js'), 'types')),
      row('tsc 5', () => run(join(ROOT, 'node_modules', 'typescript5', 'bin', 'tsc'))),
      row('the newest tsc', () => run(join(ROOT, 'node_modules', 'typescript', 'bin', 'tsc'))),
      row('a keystroke in the editor', editorIn(folder)),
    ];
  });

export default [100, 1000].map(measure);
