// What editors check meta and rules files against. The build writes them to assets/.

import * as z from 'zod/mini';
import { ruleSchema } from '../core/rules/rule';
import { metaSchema } from './meta';

/** What an editor shows for a key. `when.headers` stands before `headers`. */
const DESCRIPTIONS: Record<string, string> = {
  title: 'A name for the log and the dashboard.',
  when: 'What a request must look like. Every condition must hold.',
  reply: 'What to answer. A list is a sequence, whose last item repeats.',
  times: 'After this many uses in a scope, the rule stops matching.',
  enabled: 'false switches the rule off.',
  priority: 'A higher number is asked first. The default is 0.',
  status: 'The HTTP status. The default is 200.',
  headers: 'Headers to send.',
  cookies: 'Cookies to set. null removes one.',
  type: 'The Content-Type, or an extension such as "html".',
  delay: 'Milliseconds to wait, [min, max], or "recorded".',
  latency: 'The time that the real server took, which "delay": "recorded" replays.',
  bytesPerSecond: 'Sends the body this slowly.',
  fault: 'Breaks the connection in this way.',
  json: 'The body, as JSON.',
  text: 'The body, as text.',
  base64: 'The body, as bytes in base64.',
  file: 'A file to send, relative to this one.',
  proxy: 'Sends the request to a real server.',
  resource: 'Turns the data file into a REST collection.',
  origin: 'Links in the reply that start with this origin are changed to point at the mock server.',
  logic: "false keeps the base file's logic from running over this variant.",
  recorded: 'Marks a recording.',
  interval: 'Milliseconds between the events of an event file.',
  repeat: 'Plays an event file again when it ends.',
  keepOpen: 'Stays connected after the last event.',
  'when.method': 'A method such as "GET", or a list of them.',
  'when.path': '"/users/:id", a glob such as "/files/**", a whole URL, or {"$regex": "…"}.',
  'when.url': 'The whole URL, with its query.',
  'when.host': 'A host such as "api.test" or "*.api.test".',
  'when.query': 'Query values that the request must have.',
  'when.headers': 'Headers that the request must have.',
  'when.cookies': 'Cookies that the request must have.',
  'when.body': 'What the body must hold. Objects match as subsets.',
  'when.operation': 'The name of a GraphQL operation.',
  'when.variables': 'Its variables, matched as a body is.',
  'when.strict': 'The parts that may hold nothing besides what is listed.',
  'when.accepts': 'A type that the client must accept.',
  'when.scenario': 'The scenario that must be active.',
  'when.after': 'Holds once the scope has answered such a request, as in "POST /login".',
  'after.times': 'How many such requests it takes.',
  'when.turn': 'From which matching request on this file answers.',
};

function jsonSchemaOf(schema: z.ZodMiniType, title: string): object {
  const converted = z.toJSONSchema(schema, {
    target: 'draft-7',
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema }) {
      // A function cannot be written in JSON, and as "anything" it would let every slip pass.
      if (zodSchema._zod.def.type === 'custom') jsonSchema.not = {};
    },
  });
  return { title, ...(described(converted, '') as object) };
}

function described(node: unknown, parent: string): unknown {
  if (Array.isArray(node)) return node.map((item) => described(item, parent));
  if (typeof node !== 'object' || node === null) return node;
  const property = ([name, schema]: [string, unknown]): [string, object] => {
    const description =
      DESCRIPTIONS[`${parent}.${name}`] ??
      (parent === 'after' ? DESCRIPTIONS[`when.${name}`] : /^(reply)?$/.test(parent) ? DESCRIPTIONS[name] : undefined);
    return [name, { description, ...(described(schema, name) as object) }];
  };
  return Object.fromEntries(
    Object.entries(node).map(([key, value]) => [
      key,
      key === 'properties' ? Object.fromEntries(Object.entries(value).map(property)) : described(value, parent),
    ]),
  );
}

export function folderJsonSchemas(): Record<string, object> {
  const rule = jsonSchemaOf(ruleSchema, 'A mihawk rule');
  const reference = { $ref: '#/definitions/rule' };
  const { $schema, ...definition } = rule as { $schema: string };
  return {
    meta: jsonSchemaOf(metaSchema, 'A mihawk meta file'),
    rules: {
      $schema,
      title: 'A mihawk rules file',
      anyOf: [reference, { type: 'array', items: reference }],
      definitions: { rule: definition },
    },
  };
}
