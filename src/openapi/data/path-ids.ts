// Makes a thing agree with the path that it was asked for by.

import { isPlainObject, type JsonObject, parseJson } from '../../core/json';
import { wordsOf } from '../../generate/field';
import { linkedName } from '../../generate/ids';
import type { Contract } from '../contract';
import { type Match, TEMPLATE_PARAM } from '../contract';
import { fieldsOf, shapesOf, typeOf } from '../flatten';
import { idFieldFor, subjectOf } from './anatomy';
import { fit } from './fit';
import { valueIn, withValueIn } from './nested';

/** One param of a path, and the kind of thing that it names. */
export interface Named {
  param: string;
  subject: string;
  value: string;
}

export function namedBy({ operation: { template }, params }: Pick<Match, 'operation' | 'params'>): Named[] {
  return [...template.matchAll(TEMPLATE_PARAM)].flatMap(({ 1: param = '', index }) => {
    // OData quotes a key that is text.
    const value = template[index - 1] === '(' ? params[param]?.replace(/^'(.*)'$/s, '$1') : params[param];
    return value === undefined
      ? []
      : [{ param, value, subject: subjectOf({ template: template.slice(0, index).replace(/\('?$/, '') }) }];
  });
}

/** Where a thing refers to its parent: `userId`, `user_id`, or `user.id`. */
export function linkTo(
  contract: Contract,
  schemas: unknown[],
  { param, subject }: Omit<Named, 'value'>,
): string[] | undefined {
  const fields = fieldsOf(contract.document, schemas);
  const own = wordsOf(param);
  const isBare = /^(id|name|key|slug|sid|uuid|number|code)$/.test(own);
  const wanted = [isBare ? `${subject} ${own}` : own === subject ? `${own} id` : own, `${subject} id`, subject];
  for (const name of wanted.flatMap((words) => [...fields.keys()].filter((each) => wordsOf(each) === words))) {
    const schemas = fields.get(name) as unknown[];
    if (shapesOf(contract.document, schemas).some((flat) => !/^(object|array|null|boolean)$/.test(typeOf(flat) ?? '')))
      return [name];
    const inner = idFieldFor(contract.document, schemas, param, subject);
    if (inner) return [name, inner];
  }
  return undefined;
}

/** The thing with a param's value at this place, in the type that the place has. Unchanged if it may not stand there. */
export function withParamAt(
  contract: Contract,
  schemas: unknown[],
  thing: unknown,
  path: string[],
  text: string,
): unknown {
  const own = path.reduce((above, name) => fieldsOf(contract.document, above).get(name) ?? [], schemas);
  const isCounted = /^(number|bigint)$/.test(typeof valueIn(thing, path)) && /^-?(0|[1-9]\d{0,100})$/.test(text);
  const value = fit(contract, own, isCounted ? parseJson(text) : text);
  if (value === undefined || !isPlainObject(thing)) return thing;
  const changed = withValueIn(thing, path, value) as JsonObject;
  // A link may be there twice, as `user_id` and as `user.id`.
  const twin = linkedName(path[0] as string);
  const hasTwin = twin !== path[0] && typeof valueIn(thing, [twin, 'id']) === typeof value;
  return hasTwin ? withParamAt(contract, schemas, changed, [twin, 'id'], text) : changed;
}

export function withParents(contract: Contract, schemas: unknown[], thing: unknown, parents: Named[]): unknown {
  return parents.reduce((sofar, parent) => {
    const path = linkTo(contract, schemas, parent);
    return path ? withParamAt(contract, schemas, sofar, path, parent.value) : sofar;
  }, thing);
}
