// Refuses a document that would cost too much, before anything else walks it.

import { type DocumentNode, type FragmentDefinitionNode, Kind, type SelectionSetNode } from 'graphql';
import type { Limits } from '../core/limits';

interface Measure {
  depth: number;
  /** With each fragment counted wherever it is spread. */
  fields: number;
  /** Of those, the ones inside `__schema` or `__type`, each of which is answered for every type. */
  introspecting: number;
}

/** The usual introspection query has about 200. */
const MOST_INTROSPECTING = 1000;
const NOTHING: Measure = { depth: 0, fields: 0, introspecting: 0 };

export function fragmentsIn({ definitions }: DocumentNode): Map<string, FragmentDefinitionNode> {
  return new Map(
    definitions.flatMap((node) => (node.kind === Kind.FRAGMENT_DEFINITION ? [[node.name.value, node]] : [])),
  );
}

export function tooDeep({ graphqlDepth }: Limits): string {
  return `The query nests deeper than ${graphqlDepth}, which is limits.graphqlDepth.`;
}

export function measure(document: DocumentNode, limits: Limits): { fields: number; refusal?: string } {
  const fragments = fragmentsIn(document);
  const measured = new Map<SelectionSetNode, Measure>();
  const of = (set: SelectionSetNode | undefined): Measure => {
    if (!set || measured.has(set)) return (set && measured.get(set)) ?? NOTHING;
    // A fragment that spreads itself is for the validation to refuse.
    measured.set(set, NOTHING);
    const sum = { ...NOTHING };
    for (const selection of set.selections) {
      const inner = of(
        (selection.kind === Kind.FRAGMENT_SPREAD ? fragments.get(selection.name.value) : selection)?.selectionSet,
      );
      const isField = selection.kind === Kind.FIELD;
      sum.depth = Math.max(sum.depth, inner.depth + Number(isField));
      sum.fields += inner.fields + 1;
      sum.introspecting +=
        isField && /^__(schema|type)$/.test(selection.name.value) ? inner.fields : inner.introspecting;
    }
    measured.set(set, sum);
    return sum;
  };
  const all = document.definitions.map((node) => of('selectionSet' in node ? node.selectionSet : undefined));
  const most = (key: keyof Measure): number => all.reduce((max, each) => Math.max(max, each[key]), 0);
  const written = [...measured.keys()].reduce((sum, { selections }) => sum + selections.length, 0);
  const fields = Math.max(most('fields'), written);
  if (most('depth') > limits.graphqlDepth) return { fields, refusal: tooDeep(limits) };
  if (fields > limits.graphqlFields)
    return { fields, refusal: `The query selects over ${limits.graphqlFields} fields, which is limits.graphqlFields.` };
  return most('introspecting') > MOST_INTROSPECTING
    ? { fields, refusal: `An introspection may select ${MOST_INTROSPECTING} fields.` }
    : { fields };
}
