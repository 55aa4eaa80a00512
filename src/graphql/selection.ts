import { type FieldNode, type FragmentDefinitionNode, Kind, type SelectionSetNode } from 'graphql';
import { addTo } from '../core/groups';

export interface Selected {
  /** By the key that each has in a result. */
  fields: Map<string, FieldNode[]>;
  /** The types that its fragments are on. */
  types: string[];
}

/** All that these select, whatever type a value turns out to have. */
export function selectedBy(
  nodes: readonly { selectionSet?: SelectionSetNode }[],
  fragmentNamed: (name: string) => FragmentDefinitionNode | undefined,
): Selected {
  const selected: Selected = { fields: new Map(), types: [] };
  const seen = new Set<SelectionSetNode>();
  const add = (set: SelectionSetNode | undefined): void => {
    if (!set || seen.has(set)) return;
    seen.add(set);
    for (const selection of set.selections) {
      if (selection.kind === Kind.FIELD) addTo(selected.fields, (selection.alias ?? selection.name).value, selection);
      else {
        const fragment = selection.kind === Kind.FRAGMENT_SPREAD ? fragmentNamed(selection.name.value) : selection;
        if (fragment?.typeCondition) selected.types.push(fragment.typeCondition.name.value);
        add(fragment?.selectionSet);
      }
    }
  };
  for (const { selectionSet } of nodes) add(selectionSet);
  return selected;
}
