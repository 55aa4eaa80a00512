// From SDL in any number of files, or the result of an introspection, to a schema.

import {
  buildASTSchema,
  buildClientSchema,
  type DefinitionNode,
  GraphQLSchema,
  type IntrospectionQuery,
  isExecutableDefinitionNode,
  isTypeDefinitionNode,
  isTypeExtensionNode,
  Kind,
  parse,
  validateSchema,
  visit,
} from 'graphql';
import { messageOf } from '../core/errors';
import { ownValue } from '../core/json';
import { didYouMean } from '../core/nearest';
import { FileError } from '../files/errors';
import { parseLenientJsonFile } from '../files/json-file';
import { definitionsIn, errorAt, fileErrorOf } from './sources';

export interface BuiltSchema {
  schema: GraphQLSchema;
  /** What a strict server would refuse, and we can serve. */
  warnings: FileError[];
}

const BUILT_IN = ['String', 'Int', 'Float', 'Boolean', 'ID'];
/** Servers declare these by themselves. */
const IMPLIED_SCALAR = /^(AWS[A-Z]\w+|Upload|_Any|_?FieldSet)$/;

/** Undefined where the files define no type. */
export function buildSchema(texts: Map<string, string>): BuiltSchema | undefined {
  const [first = ''] = texts.keys();
  const introspected = [...texts].find(([file]) => /\.json$/i.test(file));
  const built = introspected ? fromIntrospection(...introspected) : fromSdl(texts);
  if (!built) return undefined;
  if (!built.getQueryType()) throw new FileError(first, 'the schema has no type Query.');
  const warnings = validateSchema(built).map((error) => fileErrorOf(error, first));
  return { schema: new GraphQLSchema({ ...built.toConfig(), assumeValid: true }), warnings };
}

function fromIntrospection(file: string, text: string): GraphQLSchema {
  const given = parseLenientJsonFile(file, text);
  try {
    return buildClientSchema((ownValue(given, 'data') ?? given) as IntrospectionQuery);
  } catch (error) {
    throw new FileError(file, `this is no result of an introspection: ${messageOf(error).slice(0, 200)}`);
  }
}

function fromSdl(texts: Map<string, string>): GraphQLSchema | undefined {
  const given = [...texts]
    .flatMap(([file, text]) => definitionsIn(file, text))
    .filter((node) => !isExecutableDefinitionNode(node));
  if (given.length === 0) return undefined;

  // Modules often define one type each for their own part of it, or only extend a type that nothing defines.
  const inOrder = [...given.filter((node) => !isTypeExtensionNode(node)), ...given.filter(isTypeExtensionNode)];
  const kinds = new Map<string, string>();
  const definitions = inOrder.flatMap((node): DefinitionNode[] => {
    if (!isTypeDefinitionNode(node) && !isTypeExtensionNode(node)) return [node];
    const [name, kind] = [node.name.value, node.kind.replace(/(Definition|Extension)$/, '')];
    if ((kinds.get(name) ?? kind) !== kind)
      throw errorAt(node.name, `${name} is defined twice, as different kinds of type.`);
    const isKnown = kinds.has(name);
    kinds.set(name, kind);
    return [{ ...node, kind: kind + (isKnown ? 'Extension' : 'Definition') } as DefinitionNode];
  });
  visit(
    { kind: Kind.DOCUMENT, definitions: [...definitions] },
    {
      NamedType({ name }) {
        if (kinds.has(name.value) || BUILT_IN.includes(name.value) || name.value.startsWith('__')) return;
        if (!IMPLIED_SCALAR.test(name.value))
          throw errorAt(name, `Unknown type "${name.value}".${didYouMean(name.value, [...BUILT_IN, ...kinds.keys()])}`);
        kinds.set(name.value, 'ScalarType');
        definitions.push(...parse(`scalar ${name.value}`).definitions);
      },
    },
  );
  try {
    // Directives such as `@key` and `@auth` are the real server's business, and often declared nowhere.
    return buildASTSchema({ kind: Kind.DOCUMENT, definitions }, { assumeValidSDL: true });
  } catch (error) {
    throw fileErrorOf(error as never, [...texts.keys()][0] as string);
  }
}
