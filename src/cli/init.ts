import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { createInterface } from 'node:readline/promises';
import type { Command } from 'commander';
import { isFile } from '../code/resolve';
import { holdsPath, mergeOptions } from '../config/config';
import { loadRcFile, rcFileAbove } from '../config/rc-file';
import type { Options } from '../config/schema';
import { codeOf, UserError } from '../core/errors';
import { displayPath, isInside } from '../files/errors';
import { writeFileAtomic } from '../files/write';
import { TEMPLATES } from '../folder/templates';
import { addEditorSetting } from './editor-setting';
import { optionsFromFlags } from './flags';
import { print } from './print';
import { portablePath } from './project';

const RC_FILE = '.mihawkrc.json';

type Answers = Required<Pick<Options, 'port' | 'mockDir' | 'mockLogicFileType'>>;

export async function run(command: Command): Promise<number> {
  const rc = loadRcFile(command.optsWithGlobals().config);
  const flags = optionsFromFlags(command).options;
  const { port, mockDir, mockLogicFileType } = mergeOptions(rc.options, flags);
  let answers: Answers = { port, mockDir: portablePath(mockDir), mockLogicFileType };
  let language = /js$/.test(mockLogicFileType) ? 'js' : 'ts';
  const asks = !command.opts().yes && !rc.file && process.stdin.isTTY && process.stdout.isTTY;
  let wantsEditor = Boolean(command.opts().editor);
  if (asks) [answers, language, wantsEditor] = await ask(answers, language, wantsEditor);

  const text = `${JSON.stringify({ $schema: schemaPath('root-config'), ...flags, ...answers }, relativePaths, 2)}\n`;
  if (!rc.file && writeFileAtomic(resolve(RC_FILE), text)) print(`created ${RC_FILE}`);
  else print(`kept    ${displayPath(rc.file ?? resolve(RC_FILE))}`);
  const isNew = !existsSync(resolve(answers.mockDir, 'data'));
  if (isNew) writeStarterFolder(answers, language);
  else print(`kept    ${answers.mockDir}/`);
  if (wantsEditor) print(addEditorSetting(answers.mockDir, schemaPath));

  const above = !rc.file && rcFileAbove(process.cwd());
  if (above) print('', `There is another config at ${portablePath(above)}. In this folder, the new one is used.`);
  print('', 'Next:', '  npx mihawk');
  if (isNew) {
    print(`  curl ${flags.https ? 'https' : 'http'}://localhost:${answers.port}/hello?name=Ada`);
    print(`  then edit ${answers.mockDir}/data/GET/hello.json and ask again`);
  }
  if (!wantsEditor && !asks)
    print('', 'To have VS Code complete and check meta and rules files: npx mihawk init --editor');
  return 0;
}

/** A workspace installs packages at its root. With no install yet, it is where one here would put it. */
function schemaPath(name: string): string {
  const schema = join('assets', 'schema', `${name}.json`);
  const places = (createRequire(resolve(RC_FILE)).resolve.paths('mihawk') ?? [])
    .filter((folder) => basename(folder) === 'node_modules' && isInside(dirname(folder), process.cwd()))
    .map((folder) => join(folder, 'mihawk', schema));
  return portablePath(places.find(isFile) ?? resolve('node_modules', 'mihawk', schema)).replace(/^(?!\.)/, './');
}

/** The rc file is committed, so it must not hold this machine's paths. */
function relativePaths(key: string, value: unknown): unknown {
  return typeof value === 'string' && holdsPath(key) ? portablePath(value) : value;
}

function writeStarterFolder({ mockDir, mockLogicFileType: type }: Answers, language: string): void {
  const source = join(TEMPLATES, 'init');
  for (const name of readdirSync(source, { recursive: true, encoding: 'utf8' }).sort()) {
    const [, stem, kind] = /^(.*)\.(json|ts|js)(?:\.tpl)?$/.exec(name) ?? [];
    const isLogic = kind !== 'json';
    if (!kind || (isLogic && (kind !== language || type === 'none'))) continue;
    const target = resolve(mockDir, `${stem}.${isLogic && type !== 'auto' ? type : kind}`);
    const written = writeFileAtomic(target, readFileSync(join(source, name)));
    print(`${written ? 'created' : 'kept   '} ${displayPath(target)}`);
  }
}

async function ask(
  defaults: Answers,
  defaultLanguage: string,
  wantsEditor: boolean,
): Promise<[Answers, string, boolean]> {
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  const stopped = new AbortController();
  terminal.once('close', () => stopped.abort());
  const question = async (prompt: string, preset: string, isValid: (answer: string) => boolean, accepted = '') => {
    for (;;) {
      const answer = (await terminal.question(`${prompt} (${preset}) `, stopped)).trim() || preset;
      if (isValid(answer)) return answer;
      print(`  Please answer with ${accepted}.`);
    }
  };
  try {
    const mockDir = await question('Folder for the mocks?', defaults.mockDir, () => true);
    const isPort = (answer: string): boolean => /^\d+$/.test(answer) && Number(answer) <= 65535;
    const port = await question('Port?', String(defaults.port), isPort, 'a number up to 65535');
    const language = await question(
      'Logic in ts or js?',
      defaultLanguage,
      (answer) => /^[tj]s$/.test(answer),
      'ts or js',
    );
    const isYesOrNo = (answer: string): boolean => /^(y|yes|n|no)$/i.test(answer);
    const editor = wantsEditor
      ? 'yes'
      : await question(
          'Have VS Code check meta and rules files, in .vscode/settings.json?',
          'no',
          isYesOrNo,
          'yes or no',
        );
    return [{ ...defaults, mockDir: portablePath(resolve(mockDir)), port: Number(port) }, language, /^y/i.test(editor)];
  } catch (error) {
    throw codeOf(error) === 'ABORT_ERR' ? new UserError('Cancelled. Nothing was written.') : error;
  } finally {
    terminal.close();
  }
}
