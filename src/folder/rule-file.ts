import { dirname, resolve } from 'node:path';
import type { CodeLoader } from '../code/loader';
import type { Config } from '../config/config';
import { ownValue } from '../core/json';
import type { Directory } from '../core/routes/directory';
import type { FileTypes } from '../core/routes/route-table';
import { CompiledRule, type RuleOrigin, ruleSchema } from '../core/rules/rule';
import { whenSchema } from '../core/rules/schema';
import type { Handler, Rule, When } from '../core/rules/types';
import { violationsOf, withNumbers } from '../core/rules/validate';
import { FileError } from '../files/errors';
import { invalidFile, parseJsonFile } from '../files/json-file';
import type { Watcher } from '../files/watcher';
import { type MocfEndpoint, parseMocf } from '../formats/mocf';

export interface RuleFile {
  path: string;
  label: string;
  kind: 'json' | 'code' | 'mocf';
}

export interface RulesFolder {
  readonly root: Directory;
  readonly config: FileTypes & Pick<Config, 'rules'>;
  readonly watcher: Watcher;
  readonly code: CodeLoader;
}

export interface LoadedRules {
  /** With a key, a later rule of the same key replaces this one, in whichever file it stands. */
  rules: { compiled: CompiledRule; key?: string }[];
  errors: FileError[];
}

/** `content` is the file's text, or for code its default export. */
export function compileRuleFile(folder: RulesFolder, file: RuleFile, content: unknown): LoadedRules {
  const originAt = (place: number): RuleOrigin => ({
    id: `${file.label}#${place}`,
    bases: [dirname(file.path), folder.root.path],
    file: file.path,
  });
  if (file.kind === 'mocf') {
    const rules = parseMocf(content as string, file.path).map((endpoint, index) => ({
      key: endpoint.key,
      compiled: new CompiledRule(ruleFromMocf(folder, file, endpoint), originAt(index + 1)),
    }));
    return { rules, errors: [] };
  }
  const value = file.kind === 'json' ? (parseJsonFile(file.path, content as string) ?? []) : content;
  const loaded: LoadedRules = { rules: [], errors: [] };
  for (const [index, written] of (Array.isArray(value) ? value : [value]).entries()) {
    const given = withNumbers(ruleSchema, written);
    const violations = violationsOf(ruleSchema, given, Array.isArray(value) ? [index] : []);
    let rule: Rule | undefined = given;
    if (violations.length > 0) {
      const error = invalidFile(file.path)(violations);
      loaded.errors.push(error);
      rule = standIn(given, error);
    }
    if (rule) loaded.rules.push({ compiled: new CompiledRule(rule, originAt(index + 1)) });
  }
  return loaded;
}

/** Where a broken rule's route is still plain to see, that route reports the mistake rather than some other reply. */
function standIn(broken: unknown, error: FileError): Rule | undefined {
  const given = ownValue(broken, 'when') as When | undefined;
  const when = [given, { method: given?.method, path: given?.path }].find(
    (tried) => whenSchema.safeParse(tried).success,
  );
  if (when?.path === undefined || ownValue(broken, 'enabled') === false) return undefined;
  const reply = (): never => {
    throw error;
  };
  return { when, reply };
}

function ruleFromMocf(folder: RulesFolder, { path }: RuleFile, { when, reply, line }: MocfEndpoint): Rule {
  const { file, ...head } = reply;
  if (!file || !/\.[cm]?js$/.test(file)) return { when, reply };
  const handler: Handler = async (request, toolkit) => {
    if (folder.config.mockLogicFileType === 'none') {
      throw new FileError(path, `${file} is code, and mockLogicFileType is "none".`, { line });
    }
    const exported = folder.code.loadAfresh(resolve(dirname(path), file));
    const value = await (typeof exported === 'function' ? exported(request, toolkit) : exported);
    return toolkit.reply(typeof value === 'string' ? { ...head, text: value } : { ...head, json: value });
  };
  return { when, reply: handler };
}
