import { UserError } from '../../core/errors';
import { type JsonObject, parseJson, stringifyJson } from '../../core/json';
import { decodeState, encodeState, type TypeNote } from '../../store/state-codec';

/** As saved state is written. What would not come back as it is, is refused. `key` is its name in the state. */
export function encodeValue(value: unknown, key: string): string {
  const { value: held, types } = encodeState({ v: value }, (place, what) => {
    throw new UserError(
      `state[${JSON.stringify(key)}]${place.slice(1)} is ${what}, which cannot be shared through the store. Keep data in the state.`,
      500,
    );
  });
  return stringifyJson(types ? { ...held, types } : held);
}

export function decodeValue(text: string): unknown {
  const held = parseJson(text) as JsonObject;
  return decodeState(held, held.types as TypeNote[] | undefined).v;
}
