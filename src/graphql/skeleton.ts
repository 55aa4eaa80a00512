// A first result for an operation that has no schema, guessed from the names that it selects.

import type { FieldNode, SelectionSetNode } from 'graphql';
import type { JsonObject } from '../core/json';
import type { Limits } from '../core/limits';
import type { Asked } from '../core/rules/types';
import { renderResult } from '../folder/templates';
import { singular, wordsOf } from '../generate/field';
import { believableNumber } from '../generate/numbers';
import { believableText } from '../generate/text';
import { fragmentsIn } from './measure';
import { prepare } from './prepare';
import { selectedBy } from './selection';

const FLAG = /^(is|has|can|should) |^(ok|success|done|completed|active|enabled|published|verified)$/;
const AMOUNT = /\b(count|total|price|amount|age|quantity|rating|score|size|width|height|year|likes|views)$/;
const MOST_VALUES = 2000;

export function placeholderFor({ text, name }: Asked, limits: Limits): string {
  const prepared = text === undefined ? undefined : prepare(undefined, text, name, {}, limits);
  if (!prepared || 'errors' in prepared) return renderResult({});
  const fragments = fragmentsIn(prepared.document);
  let values = 0;
  const objectFor = (nodes: readonly { selectionSet?: SelectionSetNode }[], owner: string, nth: number): JsonObject => {
    const { fields, types } = selectedBy(nodes, (each) => fragments.get(each));
    const type = types[0] ?? singular(owner).replace(/^./, (letter) => letter.toUpperCase());
    const entries = [...fields].map(([key, own]) => [key, valueFor(own, own[0]?.name.value as string, type, nth)]);
    return Object.fromEntries(entries);
  };
  const valueFor = (nodes: FieldNode[], field: string, owner: string, nth: number): unknown => {
    const words = wordsOf(field);
    if (field === '__typename') return owner;
    const isList = singular(words) !== words;
    if (!nodes[0]?.selectionSet) {
      const leaf = (at: number): unknown => believableText({ name: field, owner, nth: at });
      if (FLAG.test(words)) return !/\b(next|previous|more)\b/.test(words);
      return AMOUNT.test(words)
        ? believableNumber({ name: field, owner, nth }, !/price|amount/.test(words))
        : isList
          ? [leaf(nth), leaf(nth + 1)]
          : leaf(nth);
    }
    const inner = selectedBy(nodes, (each) => fragments.get(each)).fields;
    const isPage = ['edges', 'nodes', 'items', 'results', 'pageInfo'].some((key) => inner.has(key));
    const kind = /^(nodes?|items|results)$/.test(field)
      ? owner.replace(/(Connection|Edge)$/, '')
      : field === 'edges'
        ? `${owner.replace(/Connection$/, '')}Edge`
        : isPage
          ? `${singular(field)}Connection`
          : field;
    if (!isList || isPage) return objectFor(nodes, kind, nth);
    return (words === 'errors' ? [] : values++ > MOST_VALUES / 20 ? [0] : [0, 1]).map((at) =>
      objectFor(nodes, kind, nth * 2 + at),
    );
  };
  return renderResult(objectFor([prepared.operation], prepared.operation.operation, 0));
}
