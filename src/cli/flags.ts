import { type Command, Option } from 'commander';
import type * as z from 'zod/mini';
import { type Checked, CLI_DEFAULTS, checkOptions } from '../config/config';
import { configShape, descriptionOf, type Options } from '../config/schema';
import { type JsonObject, parseJson5 } from '../core/json';

const SHORT_FLAGS: Record<string, string> = { port: '-p', mockDir: '-d', watch: '-w' };
const KEYS = Object.keys(configShape) as (keyof Options)[];

const kebab = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
const fits = (key: keyof Options, value: unknown): boolean =>
  (configShape[key] as z.ZodMiniType).safeParse(value).success;

/** Read from the schema, since trying a value on each key would slow the start. */
function typesOf(schema: z.ZodMiniType): string[] {
  const { type, options } = schema.def as { type: string; options?: z.ZodMiniType[] };
  return options ? options.flatMap(typesOf) : [type];
}

const isSwitch = (key: keyof Options): boolean => typesOf(configShape[key]).includes('boolean');

/** Every config key is a flag. */
export function addConfigFlags(program: Command): void {
  program.option('-c, --config <file>', 'The config file, if not .mihawkrc.* in this folder');
  for (const key of KEYS) {
    const flag = `--${kebab(key)}`;
    const names = SHORT_FLAGS[key] ? `${SHORT_FLAGS[key]}, ${flag}` : flag;
    const preset = (CLI_DEFAULTS as JsonObject)[key];
    const description = descriptionOf(key) + (preset ? ` (default: ${preset === true ? 'on' : preset})` : '');
    const option = new Option(isSwitch(key) ? `${names} [value]` : `${names} <value>`, description);
    option.argParser((value: string, earlier: unknown) => (Array.isArray(earlier) ? [...earlier, value] : [value]));
    program.addOption(option);
    if (isSwitch(key)) program.addOption(new Option(`--no-${kebab(key)}`, 'Turn that off').hideHelp(preset !== true));
  }
}

/** Accepts camelCase and `-V`, and keeps a switch from taking the command after it for its value. */
export function normaliseFlags(words: string[]): string[] {
  return words.map((word, index) => {
    if (word === '-V') return '--version';
    const flag = word === '-w' ? '--watch' : word.replace(/^--[\w-]+/, kebab);
    const key = KEYS.find((name) => flag === `--${kebab(name)}`);
    const next = words[index + 1] ?? '';
    const hasValue =
      /^(true$|false$|\{)/.test(next) || (key === 'enforce' && /^(\[|security|errors|replies)/.test(next));
    return key && isSwitch(key) && !hasValue ? `${flag}=true` : flag;
  });
}

export function optionsFromFlags(command: Command): Checked {
  const flags = command.optsWithGlobals();
  const given = KEYS.filter((key) => flags[key] !== undefined).map((key) => [key, valueOfFlag(key, flags[key])]);
  return checkOptions(Object.fromEntries(given));
}

function valueOfFlag(key: keyof Options, given: string[] | boolean): unknown {
  if (typeof given === 'boolean') return given;
  const values = given.map((text) => readValue(key, text));
  return values.length > 1 && fits(key, values) ? values : values.at(-1);
}

/** Text where the key takes text, and else JSON5, so that `--port 3000` and `--delay [50,200]` both work. */
function readValue(key: keyof Options, text: string): unknown {
  const looksStructured = /^\s*[{[]/.test(text);
  if (!looksStructured && fits(key, text)) return text;
  try {
    return parseJson5(text) ?? text;
  } catch {
    return text;
  }
}
