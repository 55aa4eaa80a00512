// The app's own operations, from the files that `graphql.documents` names.

import {
  type DocumentNode,
  isExecutableDefinitionNode,
  Kind,
  type OperationDefinitionNode,
  print,
  separateOperations,
  visit,
} from 'graphql';
import { directoriesOf } from '../core/graphql/endpoint';
import type { Endpoint } from '../core/routes/folder';
import { FileError } from '../files/errors';
import { readText } from '../files/text';
import type { MockFolder } from '../folder/folder';
import { CODE_FILE, definitionsIn, filesIn, GRAPHQL_FILE } from './sources';

export interface AppDocuments {
  /** Each with the fragments that it needs, from whichever file. */
  byName: Map<string, DocumentNode>;
  errors: FileError[];
}

/** What Apollo, Relay and urql read and take out before they send a query. */
const CLIENT_DIRECTIVE =
  /^(connection|export|nonreactive|unmask|relay|arguments|argumentDefinitions|refetchable|required|inline|_\w+)$/;

export function readDocuments(folder: MockFolder, endpoint: Endpoint): AppDocuments {
  const own = directoriesOf(folder, endpoint).flatMap(({ listing }) =>
    listing.files.map(({ path }) => path).filter((path) => GRAPHQL_FILE.test(path)),
  );
  const named = filesIn(endpoint.documents ?? [], (name) => GRAPHQL_FILE.test(name) || CODE_FILE.test(name));
  const errors: FileError[] = [];
  if (endpoint.documents && named.length === 0)
    errors.push(new FileError(endpoint.documents[0] as string, 'no file is here. Check "graphql.documents".'));
  const definitions = [...new Set([...named, ...own])].flatMap((file) => {
    try {
      return definitionsIn(file, readText(file), (error) => errors.push(error)).filter(isExecutableDefinitionNode);
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      errors.push(error);
      return [];
    }
  });
  const sent = visit({ kind: Kind.DOCUMENT, definitions } as DocumentNode, {
    Field: ({ name: own, directives }) =>
      own.value === '__id' || directives?.some(({ name }) => name.value === 'client') ? null : undefined,
    Directive: ({ name }) => (CLIENT_DIRECTIVE.test(name.value) ? null : undefined),
  });
  return { byName: new Map(Object.entries(separateOperations(sent)).filter(([name]) => name)), errors };
}

export function operationIn({ definitions }: DocumentNode): OperationDefinitionNode {
  return definitions.find((node) => node.kind === Kind.OPERATION_DEFINITION) as OperationDefinitionNode;
}

/** The text of one of the app's operations, if it is known. */
export function operationNamed(folder: MockFolder, endpoint: Endpoint, name: string): string | undefined {
  const document = readDocuments(folder, endpoint).byName.get(name);
  return document && print(document);
}
