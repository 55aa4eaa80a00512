import type * as Yaml from 'js-yaml';
import { FileError, messageOf } from './errors';
import { positionAt, readText } from './text';

export function readYamlFile(file: string): unknown {
  return parseYamlFile(file, readText(file));
}

export function parseYamlFile(file: string, text: string): unknown {
  const yaml: typeof Yaml = require('js-yaml');
  try {
    return yaml.load(text, { schema: schemaOf(yaml) }) ?? undefined;
  } catch (error) {
    const { reason = messageOf(error), mark } = error as Yaml.YAMLException;
    throw new FileError(
      file,
      `not valid YAML: ${reason}.${adviceFor(text)}`,
      mark && { line: mark.line + 1, column: mark.column + 1 },
    );
  }
}

/** For what comes with text copied from a web page, which js-yaml blames on something else. */
function adviceFor(text: string): string {
  if (/^```/m.test(text)) return ' Remove the ``` lines of Markdown.';
  const at = text.search(/(?:^ *|:)\u00A0/m);
  return at < 0 ? '' : ` Line ${positionAt(text, at).line} has a no-break space: type a plain one.`;
}

export function stringifyYaml(value: unknown): string {
  return (require('js-yaml') as typeof Yaml).dump(value, { noRefs: true, skipInvalid: true, lineWidth: -1 });
}

/** YAML's JSON-like core, so that a date stays text; with merge keys, and big integers as in our JSON. */
function schemaOf(yaml: typeof Yaml): Yaml.Schema {
  const { int, merge } = (yaml as unknown as { types: Record<'int' | 'merge', Yaml.Type> }).types;
  const losslessInt = new yaml.Type('tag:yaml.org,2002:int', {
    kind: 'scalar',
    resolve: (text) => int.resolve(text),
    construct: (text) =>
      /^-?\d{16,1000}$/.test(text) && !Number.isSafeInteger(Number(text)) ? BigInt(text) : int.construct(text),
  });
  return yaml.CORE_SCHEMA.extend({ implicit: [losslessInt, merge] });
}
