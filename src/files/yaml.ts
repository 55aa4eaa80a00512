import type * as Yaml from 'js-yaml';
import { messageOf } from '../core/errors';
import type { JsonObject } from '../core/json';
import { setOwn } from '../core/json';
import { bytesOf } from '../node/bytes';
import { FileError } from './errors';
import { positionAt, readText } from './text';

/** js-yaml's own caps refuse real specs. These still stop a small file from expanding for minutes. */
const CAPS = { maxDepth: 1000, maxTotalMergeKeys: 5_000_000 };
const LOOKS_BIG = /^[-+]?\d{16,1000}$/;

/** JSON has no bytes, so `!!binary` is read as its base64 text. `onBinary` hears where each one stands. */
export function readYamlFile(file: string, onBinary?: OnBinary): unknown {
  return parseYamlFile(file, readText(file), onBinary);
}

type OnBinary = (holder: JsonObject, key: string) => void;

export function parseYamlFile(file: string, text: string, onBinary?: OnBinary): unknown {
  const yaml: typeof Yaml = require('js-yaml');
  try {
    const holder = { value: yaml.load(text, { schema: schemaOf(yaml), ...CAPS }) ?? undefined };
    if (/!!binary|:binary>/.test(text)) spellBytesOut(holder, new Set(), onBinary);
    return holder.value;
  } catch (error) {
    const { reason = messageOf(error), mark } = error as Yaml.YAMLException;
    const verdict = /exceeded max/.test(reason) ? 'this YAML is too large to expand' : 'not valid YAML';
    throw new FileError(
      file,
      `${verdict}: ${reason}.${adviceFor(text)}`,
      mark && { line: mark.line + 1, column: mark.column + 1 },
    );
  }
}

function spellBytesOut(holder: unknown, seen: Set<unknown>, onBinary?: OnBinary): void {
  if (typeof holder !== 'object' || holder === null || seen.has(holder)) return;
  seen.add(holder);
  for (const [key, item] of Object.entries(holder)) {
    const bytes = bytesOf(item);
    if (!bytes) spellBytesOut(item, seen, onBinary);
    else {
      setOwn(holder, key, bytes.toString('base64'));
      onBinary?.(holder as JsonObject, key);
    }
  }
}

/** For what comes with text copied from a web page, which js-yaml blames on something else. */
function adviceFor(text: string): string {
  if (/^```/m.test(text)) return ' Remove the ``` lines of Markdown.';
  const at = text.search(/(?:^ *|:)\u00A0/m);
  return at < 0 ? '' : ` Line ${positionAt(text, at).line} has a no-break space: type a plain one.`;
}

export function stringifyYaml(value: unknown): string {
  const yaml: typeof Yaml = require('js-yaml');
  // The default schema quotes all text that any reader would take for something else.
  const schema = yaml.DEFAULT_SCHEMA.extend({ implicit: [losslessInt(yaml)] });
  return yaml.dump(value, { schema, noRefs: true, skipInvalid: true, lineWidth: -1 });
}

function builtIn(
  yaml: typeof Yaml,
): Record<'int' | 'merge' | 'binary' | 'omap' | 'pairs' | 'set' | 'timestamp', Yaml.Type> {
  return (yaml as unknown as { types: ReturnType<typeof builtIn> }).types;
}

/** YAML's JSON-like core, so that a date stays text; with merge keys, the standard tags, and big integers as in our JSON. */
function schemaOf(yaml: typeof Yaml): Yaml.Schema {
  const { merge, binary, omap, pairs, set, timestamp } = builtIn(yaml);
  const dateAsText = new yaml.Type('tag:yaml.org,2002:timestamp', {
    kind: 'scalar',
    resolve: (text) => timestamp.resolve(text),
  });
  return yaml.CORE_SCHEMA.extend({
    implicit: [losslessInt(yaml), merge],
    explicit: [binary, omap, pairs, set, dateAsText],
  });
}

function losslessInt(yaml: typeof Yaml): Yaml.Type {
  const { int } = builtIn(yaml);
  return new yaml.Type('tag:yaml.org,2002:int', {
    kind: 'scalar',
    resolve: (text) => LOOKS_BIG.test(text) || int.resolve(text),
    construct: (text) =>
      LOOKS_BIG.test(text) && !Number.isSafeInteger(Number(text)) ? BigInt(text) : int.construct(text),
    predicate: (value) => typeof value === 'bigint' || Number.isSafeInteger(value),
    represent: String,
  });
}
