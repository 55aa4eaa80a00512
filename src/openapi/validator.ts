import type { ErrorObject, ValidateFunction } from 'ajv';
import Ajv from 'ajv/dist/2020';
import type { DataValidationCxt } from 'ajv/dist/types';
import addFormats from 'ajv-formats';
import { messageOf } from '../core/errors';
import { isPlainObject, ownValue } from '../core/json';
import type { SpecDocument } from './document';
import { flatten, tagsOf } from './flatten';
import { type Choice, type Deferred, type Direction, toJsonSchema, withoutBigInts } from './json-schema';
import { type SchemaViolation, violationsFrom } from './violations';

type Check = (item: never, data: unknown, context: DataValidationCxt) => ErrorObject[];

/**
 * Holds values against a spec's schemas. Ajv would compile all that a schema can reach, which in a large spec is most
 * of it, so references and choices are keywords of our own that compile their schemas on first use.
 */
export class Validator {
  private readonly ajv: Ajv;
  private readonly registered: (Deferred | Choice)[] = [];
  private readonly compiled = new WeakMap<object, Map<string, ValidateFunction>>();
  /** Schemas being applied to a value now. A parent that lists its children, which extend it, would never end. */
  private readonly underWay = new Map<unknown, Set<string>>();

  constructor(
    private readonly document: SpecDocument,
    private readonly direction: Direction,
  ) {
    this.ajv = new Ajv({
      strict: false,
      allErrors: true,
      meta: false,
      validateSchema: false,
      logger: false,

      ownProperties: true,
      code: { regExp: lenientRegExp, optimize: false },
    });
    addFormats(this.ajv);
    // Its own refuses localhost and private addresses.
    this.ajv.addFormat('url', (text) => URL.canParse(text));
    this.ajv
      .removeKeyword('multipleOf')
      .addKeyword({ keyword: 'multipleOf', type: 'number', validate: isMultiple, errors: true });
    this.addKeyword('deferred', (item: Deferred, data, context) => this.apply(item, data, context));
    this.addKeyword('choice', (item: Choice, data, context) => this.choose(item, data, context));
  }

  violations(schema: unknown, value: unknown): SchemaViolation[] {
    return violationsFrom(this.apply({ schema, excused: [] }, withoutBigInts(value)), value);
  }

  accepts(schemas: unknown[], value: unknown): boolean {
    const data = withoutBigInts(value);
    return schemas.every((schema) => this.apply({ schema, excused: [] }, data).length === 0);
  }

  /** Whether null is meant to stand there, and not just let through. A strict reader wants it listed in an `enum` too. */
  invitesNull(schemas: unknown[]): boolean {
    const { enum: allowed } = flatten(this.document, schemas).keywords;
    return (
      this.accepts(schemas, null) &&
      !(this.accepts(schemas, 0.5) && this.accepts(schemas, [])) &&
      (allowed?.includes?.(null) ?? true)
    );
  }

  private addKeyword(keyword: string, check: Check): void {
    const validate = (index: number, data: unknown, _schema: unknown, context?: DataValidationCxt): boolean => {
      const errors = check(this.registered[index] as never, data, context as DataValidationCxt);
      Object.assign(validate, { errors });
      return errors.length === 0;
    };
    this.ajv.addKeyword({ keyword, validate, errors: true });
  }

  private apply({ schema, excused }: Deferred, data: unknown, context?: DataValidationCxt): ErrorObject[] {
    const instancePath = context?.instancePath ?? '';
    if (schema === false) return [{ keyword: 'false schema', instancePath, schemaPath: '', params: {} }];
    if (!isPlainObject(schema)) return [];
    const places = this.underWay.get(schema) ?? new Set<string>();
    if (places.has(instancePath)) return [];
    this.underWay.set(schema, places.add(instancePath));
    try {
      const validate = this.compile(schema, excused);
      return validate(data, context) ? [] : [...(validate.errors ?? [])];
    } finally {
      places.delete(instancePath);
    }
  }

  /** A failure reports the nearest branch alone, since the others' complaints would only mislead. */
  private choose(
    { branches, isExclusive, discriminator }: Choice,
    data: unknown,
    context: DataValidationCxt,
  ): ErrorObject[] {
    const tag = discriminator && ownValue(data, discriminator.propertyName);
    const tagged =
      discriminator && branches.find(({ schema }) => tagsOf(schema, discriminator).includes(tag as string));
    if (tagged) return this.apply(tagged, data, context);
    const results = branches.map((branch) => this.apply(branch, data, context));
    const passed = results.filter((errors) => errors.length === 0).length;
    const { instancePath } = context;
    if (passed > 1 && isExclusive) return [{ keyword: 'oneOf', instancePath, schemaPath: '', params: { passed } }];
    const distance = (errors: ErrorObject[]): number =>
      errors.length +
      (errors.some((error) => error.keyword === 'type' && error.instancePath === instancePath) ? 100 : 0);
    return results.sort((a, b) => distance(a) - distance(b))[0] ?? [];
  }

  private compile(schema: object, excused: string[]): ValidateFunction {
    const byExcused = this.compiled.get(schema) ?? new Map<string, ValidateFunction>();
    this.compiled.set(schema, byExcused);
    let validate = byExcused.get(excused.join('\0'));
    if (validate) return validate;
    const { document, direction } = this;
    try {
      validate = this.ajv.compile(
        toJsonSchema(
          schema,
          { document, direction, register: (item) => this.registered.push(item) - 1 },
          excused,
        ) as object,
      );
    } catch (error) {
      document.warn(`a schema cannot be used, and accepts anything: ${messageOf(error)}`);
      validate = this.ajv.compile({});
    }
    byExcused.set(excused.join('\0'), validate);
    return validate;
  }
}

/** Binary fractions are inexact, by more the larger they are. */
function isMultiple(multipleOf: number, value: number): boolean {
  const times = value / multipleOf;
  Object.assign(isMultiple, {
    errors: [{ keyword: 'multipleOf', params: { multipleOf }, message: `must be multiple of ${multipleOf}` }],
  });
  return !(Math.abs(times - Math.round(times)) > Math.max(1e-8, Math.abs(times) * 4 * Number.EPSILON));
}

/** Specs are full of escapes, such as `\_`, that Unicode mode refuses. */
const lenientRegExp = Object.assign(
  (pattern: string, flags: string): RegExp => {
    try {
      return new RegExp(pattern, flags);
    } catch {
      // Only Unicode mode knows `\p{L}`, so there the escapes are spelt as it wants them.
      const spelt = pattern.replace(/\\([\s\S])/g, (all, character) =>
        /[ -/:-@[-`{-~]/.test(character) ? `\\x${character.charCodeAt(0).toString(16)}` : all,
      );
      return /\\p\{/i.test(pattern)
        ? new RegExp(spelt.replace(/(?<=\\p\{\w+\}|\\[wds])-(?!\])/gi, '\\x2d'), flags)
        : new RegExp(pattern);
    }
  },
  { code: 'lenientRegExp' },
);
