import { isJson, isPlainObject, type JsonObject } from '../json';

export interface Result {
  data?: JsonObject | null;
  errors?: { message: string; [more: string]: unknown }[];
  extensions?: JsonObject;
}

export interface Completed {
  result: Result;
  /** What the mock gives that the schema does not have or allow. */
  mistakes: string[];
}

export const NO_RESULT = 'a GraphQL result has "data" or "errors". Write {"data": {…}}.';

/** `{}` is one too, of which a schema fills in all. */
export function isResult(value: unknown): value is Result {
  return (
    isPlainObject(value) &&
    (Object.keys(value).length === 0 || ['data', 'errors', 'extensions'].some((key) => key in value))
  );
}

/** For a subscription, in the form of a WebSocket's script. */
export function isScript(value: unknown): boolean {
  return isPlainObject(value) && Array.isArray(value.messages);
}

/** A result that has errors and nothing else to show. */
export function isFailedResult(text: string): boolean {
  const result = text.includes('"errors"') && isJson(text) ? JSON.parse(text) : undefined;
  return result?.errors?.length > 0 && Object.values(result.data ?? {}).every((value) => value === null);
}
