import type { ErrorObject } from 'ajv';
import { nameInPointer, ownValue, pointerStep, show } from '../core/json';

export interface SchemaViolation {
  /** RFC 6901; '' is the whole value. */
  pointer: string;
  expected: string;
  found: string;
}

export function violationsFrom(errors: ErrorObject[], value: unknown): SchemaViolation[] {
  // `if` only repeats what its branch has said.
  const violations = errors
    .filter(({ keyword }) => keyword !== 'if')
    .map((error): SchemaViolation => {
      const { missingProperty, additionalProperty, unevaluatedProperty } = error.params;
      const property = missingProperty ?? additionalProperty ?? unevaluatedProperty;
      const pointer = error.instancePath + (property === undefined ? '' : pointerStep(property));
      const steps = pointer.split('/').slice(1).map(nameInPointer);
      return { pointer, expected: expectationOf(error), found: show(steps.reduce(ownValue, value)) };
    });
  return [
    ...new Map(violations.map((violation) => [`${violation.pointer} ${violation.expected}`, violation])).values(),
  ];
}

export function describeViolation({ pointer, expected, found }: SchemaViolation): string {
  return `${pointer && `${pointer}: `}expected ${expected}, found ${found}`;
}

function expectationOf({ keyword, params, message = '' }: ErrorObject): string {
  switch (keyword) {
    case 'type':
      return [params.type].flat().join(' or ');
    case 'required':
    case 'dependentRequired':
      return 'this required property';
    case 'additionalProperties':
    case 'unevaluatedProperties':
      return 'no such property';
    case 'false schema':
      return 'nothing';
    case 'enum':
      return `one of ${show(params.allowedValues)}`;
    case 'const':
      return show(params.allowedValue);
    case 'format':
      return `the format ${params.format}`;
    case 'oneOf':
      return `a match for exactly one of the alternatives${params.passed ? `, not ${params.passed}` : ''}`;
    default:
      return message
        .replace(/^must NOT /, 'not to ')
        .replace(/^must be /, '')
        .replace(/^must /, 'to ');
  }
}
