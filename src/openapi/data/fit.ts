// From any value to the nearest that a schema allows.

import { isPlainObject, type JsonObject, parseJson, setOwn } from '../../core/json';
import type { Field } from '../../generate/field';
import type { Contract } from '../contract';
import { type Flat, flatten, shapesOf, typeOf } from '../flatten';
import { schemaNamesIn } from './heirs';

/** Choices within choices could be tried without end. */
const MOST_BRANCHES_TRIED = 2000;
/** Where a reply has an object for what a request gives as one value, that value is one of these. */
const NAMING_FIELDS = ['name', 'login', 'slug', 'id'];

interface Fitted {
  value: unknown;
  /** How many of its own fields were kept, and how many had a value that could not be. */
  kept: number;
  refused: number;
}

/** Leaves out what the schemas do not describe or allow, and generates what they demand. Undefined if nothing is near. */
export function fit(contract: Contract, schemas: unknown[], value: unknown, field: Partial<Field> = {}): unknown {
  return new Fitter(contract).fit(schemas, value, field);
}

class Fitter {
  private branchesTried = 0;

  constructor(private readonly contract: Contract) {}

  fit(schemas: unknown[], value: unknown, field: Partial<Field>): unknown {
    const { contract } = this;
    if (value === undefined) return undefined;
    if ((typeof value !== 'object' || value === null) && contract.allows(schemas, value)) return value;
    const shapes = shapesOf(contract.document, schemas);
    let best: Fitted | undefined;
    for (const flat of shapes) {
      if (shapes.length > 1 && ++this.branchesTried > MOST_BRANCHES_TRIED) break;
      const tried = this.inShape(flat, value, field);
      if (!tried || !contract.allows(schemas, tried.value)) continue;
      if (!best || (best.refused - tried.refused || tried.kept - best.kept) > 0) best = tried;
      if (tried.refused === 0 && tried.kept >= Object.keys(Object(value)).length) break;
    }
    return best ? best.value : contract.allows(schemas, value) ? value : undefined;
  }

  private inShape(flat: Flat, value: unknown, field: Partial<Field>): Fitted | undefined {
    const type = typeOf(flat);
    if (isPlainObject(value)) return (type ?? 'object') === 'object' ? this.fitObject(flat, value, field) : undefined;
    if (Array.isArray(value)) {
      if ((type ?? 'array') !== 'array') return undefined;
      const items = value.flatMap((item, nth) => {
        const fitted = this.fit(flat.keywords.prefixItems ? [] : flat.items, item, { ...field, nth });
        return fitted === undefined ? [] : [fitted];
      });
      return { value: items, kept: items.length, refused: value.length - items.length };
    }
    if (value === null) return undefined;
    if (type !== 'object') return { value: converted(value, type, flat), kept: 0, refused: 0 };
    const name = NAMING_FIELDS.find(
      (each) => flat.properties.has(each) && this.contract.allows(flat.properties.get(each) ?? [], value),
    );
    return name ? this.fitObject(flat, { [name]: value }, field) : undefined;
  }

  private fitObject(flat: Flat, given: JsonObject, field: Partial<Field>): Fitted {
    const { properties, required, keywords } = flat;
    const { document, sampler } = this.contract;
    const isOpen = keywords.additionalProperties ?? (properties.size === 0 || keywords.patternProperties);
    const owner = schemaNamesIn(flat)[0] ?? field.name ?? field.owner ?? '';
    const object: JsonObject = {};
    let [kept, refused] = [0, 0];
    for (const name of new Set([...properties.keys(), ...required, ...(isOpen ? Object.keys(given) : [])])) {
      const isGiven = Object.hasOwn(given, name) && given[name] !== undefined;
      if (!isGiven && !required.has(name)) continue;
      const schemas = properties.get(name) ?? [keywords.additionalProperties];
      if (flatten(document, schemas).keywords.writeOnly === true) continue;
      const inner = { name, owner, nth: field.nth ?? 0 };
      let value = isGiven ? this.fit(schemas, given[name], inner) : undefined;
      if (value !== undefined) kept++;
      else if (isGiven) refused++;
      if (value === undefined && required.has(name))
        value = this.contract.validator('reply').invitesNull(schemas) ? null : sampler.sample(schemas, inner);
      if (value !== undefined) setOwn(object, name, value);
    }
    return { value: object, kept, refused };
  }
}

function converted(value: unknown, type: string | undefined, { keywords }: Flat): unknown {
  if (type === 'array') return [value];
  if (type !== 'string')
    return /^(-?(0|[1-9]\d{0,100})(\.\d+)?|true|false)$/.test(String(value)) ? parseJson(String(value)) : value;
  return keywords.format === 'date-time' && /^\d{4}-\d\d-\d\d$/.test(String(value))
    ? `${value}T00:00:00Z`
    : String(value);
}
