// A spec's schemas as TypeScript. What has a name in the spec has it here, under `Spec`.

import { isPlainObject } from '../core/json';
import { decodeLeniently } from '../core/rules/url-path';
import type { Node, SpecDocument } from '../openapi/document';
import { type Flat, flatten, tagsOf, typeOf } from '../openapi/flatten';
import type { Direction } from '../openapi/json-schema';
import { declaredTypes } from '../openapi/keywords';
import * as syntax from './syntax';

interface Named {
  name: string;
  texts: Partial<Record<Direction, string>>;
}

const SCALARS: Record<string, string> = { integer: 'number', number: 'number', string: 'string', boolean: 'boolean' };
const SHAPING = ['properties', 'required', 'items', 'oneOf', 'anyOf', 'enum', 'const', 'additionalProperties'];
/** A YAML alias can make a circle with no `$ref` in it. */
const DEEPEST = 24;
const LONGEST_COMMENT = 160;
/** Stands around the name of a type that a request uses, until it is known whether that needs a type of its own. */
const FOR_REQUEST = /\0(\w+)\0/g;

export class SchemaTypes {
  private readonly named = new Map<Node, Named>();
  private readonly taken = new Set<string>();
  private readonly waiting: (() => void)[] = [];

  /** The type of what fits all these schemas. It is to be passed through `finish`. */
  textOf(document: SpecDocument, schemas: unknown[], direction: Direction, depth = 0): string {
    return syntax.intersectionText(schemas.map((schema) => this.one(document, schema, direction, depth)));
  }

  /** Gives the declarations, and the function that completes a text which uses them. */
  finish(): { declarations: string[]; complete(text: string): string } {
    for (const write of this.waiting) write();
    const all = [...this.named.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
    const inputs = this.namesOfInputs(all);
    const complete = (text: string): string => text.replace(FOR_REQUEST, (_all, name) => inputs.get(name) ?? name);
    const declarations = all.flatMap(({ name, texts: { reply, request } }) => [
      ...(reply !== undefined || !inputs.has(name) ? [[name, reply ?? request]] : []),
      ...(inputs.has(name) ? [[inputs.get(name), request]] : []),
    ]);
    return {
      declarations: declarations.map(([name, text]) => `type ${name} = ${complete(text as string)};`),
      complete,
    };
  }

  /** A request needs its own type where a readOnly or writeOnly field, at any depth, makes it another. */
  private namesOfInputs(all: Named[]): Map<string, string> {
    const both = all.filter(({ texts }) => texts.reply !== undefined && texts.request !== undefined);
    const inputs = new Map<string, string>();
    const differs = ({ name, texts }: Named): boolean =>
      !inputs.has(name) &&
      texts.request?.replace(FOR_REQUEST, (_all, used) => inputs.get(used) ?? used) !== texts.reply;
    for (let found = both.filter(differs); found.length > 0; found = both.filter(differs))
      for (const { name } of found) inputs.set(name, this.freeName(`${name}Input`));
    return inputs;
  }

  private one(document: SpecDocument, schema: unknown, direction: Direction, depth: number): string {
    if (schema === false) return 'never';
    if (!isPlainObject(schema) || depth > DEEPEST) return 'any';
    const node = schema as Node;
    const references = [node, ...(Array.isArray(node.allOf) ? node.allOf : [])].filter(isReference);
    const [first] = references;
    if (!first) return this.spelt(document, flatten(document, [node]), direction, depth);
    const addsNothing = (part: unknown): boolean => !SHAPING.some((key) => isPlainObject(part) && key in part);
    const isWrapper = references.length === 1 && [node, ...[node.allOf ?? []].flat()].every(addsNothing);
    const target = isWrapper ? document.targetOf(first) : node;
    if (!isPlainObject(target)) return target === false ? 'never' : 'any';
    // What builds on a named schema may hold itself, so it gets a name too.
    const name = this.nameOf(document, target, isWrapper ? first.$ref : `${first.$ref}Extended`, direction);
    return isWrapper && isNullable(node) ? `${name} | null` : name;
  }

  private nameOf(document: SpecDocument, target: Node, reference: string, direction: Direction): string {
    const named = this.named.get(target) ?? { name: this.freeName(identifierIn(reference)), texts: {} };
    this.named.set(target, named);
    if (named.texts[direction] === undefined) {
      named.texts[direction] = 'any';
      if (!isOwnChoice(document, target))
        this.waiting.push(() => {
          named.texts[direction] = this.spelt(document, flatten(document, [target]), direction, 0);
        });
    }
    return direction === 'request' ? `Spec.\0${named.name}\0` : `Spec.${named.name}`;
  }

  private freeName(wanted: string): string {
    let name = wanted;
    for (let count = 2; this.taken.has(name); count++) name = `${wanted}${count}`;
    this.taken.add(name);
    return name;
  }

  private spelt(document: SpecDocument, flat: Flat, direction: Direction, depth: number): string {
    const inner = (schemas: unknown[]): string => this.textOf(document, schemas, direction, depth + 1);
    const choices = openChoices(document, flat).map(({ branches, discriminator }) =>
      syntax.unionText(branches.map((branch) => tagged(inner([branch]), branch, discriminator))),
    );
    const declared = declaredTypes(flat.keywords);
    const own = (declared.length > 0 ? declared : [typeOf(flat)]).map((type) => {
      if (type === 'object') return this.objectOf(document, flat, direction, inner, choices.length > 0);
      if (type !== 'array') return type === 'null' ? type : (SCALARS[type as string] ?? 'any');
      return flat.keywords.prefixItems ? 'any[]' : syntax.listText(inner(flat.items));
    });
    const text = syntax.unionText(literalsOf(flat) ?? [syntax.intersectionText([syntax.unionText(own), ...choices])]);
    return isNullable(flat.keywords) && !text.endsWith('| null') ? syntax.unionText([text, 'null']) : text;
  }

  private objectOf(
    document: SpecDocument,
    { properties, required, keywords }: Flat,
    direction: Direction,
    inner: (schemas: unknown[]) => string,
    hasChoices: boolean,
  ): string {
    const extra = keywords.patternProperties ? true : keywords.additionalProperties;
    if (properties.size === 0 && hasChoices) return 'any';
    if (properties.size === 0) return `{ [key: string]: ${isPlainObject(extra) ? inner([extra]) : 'any'} }`;
    const members = [...properties].map(([name, schemas]): syntax.Member => {
      const own = flatten(document, schemas).keywords;
      const isExcused = own[direction === 'request' ? 'readOnly' : 'writeOnly'] === true;
      const comment = (schemas.at(-1) as Node | undefined)?.description;
      const isOptional = isExcused || !required.has(name);
      return { key: syntax.keyText(name), type: inner(schemas), isOptional, comment: firstSentence(comment) };
    });
    const undescribed = [...required].filter((name) => !properties.has(name) && !hasChoices);
    // With no word on other keys, the object is taken as closed, or a misspelt field would pass.
    return syntax.objectText([
      ...members,
      ...undescribed.map((name) => ({ key: syntax.keyText(name), type: 'any' })),
      ...(extra ? [{ key: '[key: string]', type: 'any' }] : []),
    ]);
  }
}

/** The values of an enum or a const, as types. */
export function literalsOf({ keywords }: Flat): string[] | undefined {
  const values: unknown = 'const' in keywords ? [keywords.const] : keywords.enum;
  const texts = Array.isArray(values) ? values.map(syntax.literalText) : [];
  return texts.length > 0 && !texts.includes(undefined) ? (texts as string[]) : undefined;
}

export function firstSentence(text: unknown): string | undefined {
  const [sentence] = typeof text === 'string' ? text.trim().split(/(?<=\.)\s|\n\n/, 1) : [];
  return sentence && sentence.length <= LONGEST_COMMENT ? sentence : undefined;
}

/** A schema that inherits from the parent which lists it has made that choice already. */
export function openChoices(document: SpecDocument, { choices, parts }: Flat): Flat['choices'] {
  return choices.filter(
    ({ branches }) => branches.length > 0 && !branches.some((branch) => parts.has(document.resolve(branch))),
  );
}

/** TypeScript refuses a union that is one of its own members. */
function isOwnChoice(document: SpecDocument, target: Node): boolean {
  const branchesOf = (node: Node): Node[] =>
    openChoices(document, flatten(document, [node])).flatMap(({ branches }) =>
      branches.flatMap((branch) =>
        [branch, (branch as Node)?.allOf ?? []].flat().map((part) => document.resolve(part)),
      ),
    );
  const reached = new Set(branchesOf(target));
  for (const node of reached) for (const branch of branchesOf(node)) reached.add(branch);
  return (
    reached.has(target) &&
    !openChoices(document, flatten(document, [target])).every(({ branches }) =>
      branches.every((branch) => flatten(document, [branch]).parts.has(target)),
    )
  );
}

function tagged(type: string, branch: unknown, discriminator: Node | undefined): string {
  const tags =
    typeof discriminator?.propertyName === 'string' && discriminator.mapping ? tagsOf(branch, discriminator) : [];
  if (tags.length === 0) return type;
  const tag = { key: syntax.keyText(discriminator?.propertyName), type: syntax.unionText(tags.map(syntax.quoted)) };
  return syntax.intersectionText([type, syntax.objectText([tag])]);
}

function isReference(node: unknown): node is Node {
  return isPlainObject(node) && typeof node.$ref === 'string';
}

function isNullable(keywords: Node): boolean {
  return keywords.nullable === true || keywords['x-nullable'] === true;
}

/** `#/components/schemas/pet-owner` is `PetOwner`. A capital letter keeps it from being a reserved word. */
function identifierIn(reference: string): string {
  const last = decodeLeniently(reference.split('/').at(-1) as string).replace(/\.(json|ya?ml)#?/, '');
  const name = last.replace(/(?:^|[^A-Za-z\d]+)([A-Za-z\d]?)/g, (_all, letter) => letter.toUpperCase());
  return /^[A-Z]/.test(name) ? name : `Schema${name}`;
}
