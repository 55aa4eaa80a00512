// Carries out one operation on a collection, and answers in the spec's own terms.

import { messageOf, UserError } from '../../core/errors';
import { cloneJson, isPlainObject, type JsonObject, show } from '../../core/json';
import { mergeHeads, type Outgoing } from '../../core/reply/outgoing';
import { ignoredHead } from '../../core/resources/rest';
import { encodeText } from '../../core/rules/url-path';
import type { StateAccess } from '../../core/scope/state';
import { kindOf } from '../../generate/field';
import { isIdName, kindOfId } from '../../generate/ids';
import type { Match } from '../contract';
import { exampleIn, type ListSpot, listIn, schemaOf, thingIn } from '../data/anatomy';
import { fit } from '../data/fit';
import { type Content, envelopeOf, sampleOf, withLinked } from '../data/generated';
import { schemaNamesIn } from '../data/heirs';
import { merged, valueIn, withValueIn } from '../data/nested';
import { namedBy } from '../data/path-ids';
import { type Written, writtenBy } from '../data/written';
import { flatten, shapeOf } from '../flatten';
import { inEnvelope } from '../lists/envelope';
import { type Incoming, type Page, pageOf } from '../lists/page';
import type { Media } from '../operations';
import { responseFor, type SpecResponse, statusOf, usualResponse } from '../operations';
import { errorFromSpec } from '../refusal';
import { chooseMedia, outgoingWith } from '../reply';
import type { Use } from './find';
import { collectionsOf, isOnItem, type SpecCollection, successOf } from './find';
import { queried } from './query';
import { Rows } from './rows';
import { collectionNamed, sampleRow } from './seeds';
import { blankFrom, serverMadeIn, touched, withSlug } from './server-made';

const SELF = ['me', '@me', 'self', 'current'];

/** It never waits, so concurrent requests cannot interleave. */
export function answerFromState(match: Match, use: Use, state: StateAccess, incoming: Incoming): Outgoing {
  try {
    return new Exchange(match, use, state, incoming).answer();
  } catch (error) {
    if (!(error instanceof UserError) || ![400, 404, 409].includes(error.status)) throw error;
    const { status, message } = error;
    const isOtherwise = status === 400 && !responseFor(match.operation, 400) && responseFor(match.operation, 422);
    const { head, body } = errorFromSpec(match, isOtherwise ? 422 : status, { detail: message });
    return { head: { ...head, remark: { text: message } }, body };
  }
}

class Exchange {
  private readonly rows: Rows;
  private readonly id: string | undefined;

  constructor(
    private readonly match: Match,
    private readonly use: Use,
    private readonly state: StateAccess,
    private readonly incoming: Incoming,
  ) {
    const { contract, operation } = match;
    // A reply that cannot be sent must not follow a change.
    chooseMedia(operation, successOf(operation), incoming.request.headers.accept);
    const named = namedBy(match);
    this.id = isOnItem(operation) ? named.pop()?.value : undefined;
    const [, basic = ''] = /^basic (.*)/i.exec(String(incoming.request.headers.authorization)) ?? [];
    const user = Buffer.from(basic, 'base64').toString().split(':', 1);
    this.rows = new Rows(contract, use.collection, state, named, [...SELF, ...user]);
  }

  answer(): Outgoing {
    const { rows, use, match } = this;
    if (use.action === 'list') return this.list();
    if (use.action === 'create') return this.create(this.written());
    const { idField = '', operations } = use.collection;
    const id = this.id ?? String(this.written().things[0]?.[idField]);
    const makes = use.action === 'replace' && (!operations.create || responseFor(match.operation, 201)?.code === '201');
    if (makes && !rows.lookUp(id)) {
      const { things, writable } = this.written();
      return this.create({ things: [{ ...things[0], [idField]: id }], writable });
    }
    const row = rows.find(id);
    if (use.action === 'delete') rows.remove(row);
    return this.reply([
      use.action === 'read' || use.action === 'delete' ? row : rows.replace(row, touched(this.changed(row))),
    ]);
  }

  private list(): Outgoing {
    const { match, incoming, rows } = this;
    const { contract, operation } = match;
    const { rows: all, ignored } = queried(match, this.use.collection, rows.all, incoming.request.query);
    const refuse = (name: string, cursor: string): never => {
      throw new UserError(`${name} is ${show(cursor)}, which is no cursor of this list and no id in it.`);
    };
    const outgoing = this.outgoing(usualResponse(operation), (schema, media) => {
      const list = listIn(contract.document, schema, operation);
      const page = pageOf(match, all, (row) => rows.idOf(row), incoming, refuse, list?.keywords.maxItems);
      return { page, value: list ? this.listed(list, media, page) : page.rows };
    });
    return ignored.length > 0 ? { ...outgoing, head: mergeHeads(outgoing.head, ignoredHead(ignored)) } : outgoing;
  }

  private listed(list: ListSpot, media: Media, page: Page): unknown {
    const { contract } = this.match;
    const envelope = this.around(media, () => envelopeOf(this.match, schemaOf(contract.document, media), list));
    return inEnvelope(
      contract,
      list,
      envelope,
      page,
      page.rows.map((row) => this.fitted(list.items, row)),
    );
  }

  private create({ things, writable }: Written): Outgoing {
    const { contract, operation } = this.match;
    const { collection } = this.use;
    const { schemas, idField = '' } = collection;
    const made = this.rows.add(
      things.map((given) => (nth) => {
        const sample = sampleRow(contract, collection, nth);
        const { [idField]: _id, ...blank } = blankFrom(contract, schemas, sample, writable);
        const isOwn = writable?.has(idField) !== false || this.id !== undefined;
        const row = withSlug(this.linked(merged(blank, given), given, sample), given);
        return isOwn ? row : { ...row, [idField]: undefined };
      }),
    );
    const created = operation.responses.find(({ code }) => code === '201');
    const { head, body } = this.reply(made, created);
    if (made.length !== 1 || !collection.idParameter || (operation.method === 'PUT' && !this.id)) return { head, body };
    const { request, basePath } = this.incoming;
    const id = encodeText(String(this.rows.idOf(made[0])));
    const inBrackets = /\('?\{[^{}]+\}'?\)$/
      .exec(collection.operations.read?.template ?? '')?.[0]
      .replace(/\{.*\}/, id);
    const listPath =
      collection.operations.create === operation ? request.path : request.path.replace(/\/[^/]+\/?$/, '');
    const location = this.id
      ? request.path
      : listPath.replace(/\/?(\.json)?$/, (_all, end = '') => inBrackets ?? `/${id}${end}`);
    return { head: mergeHeads(head, { headers: { location: basePath + location } }), body };
  }

  private changed(row: JsonObject): JsonObject {
    const { contract } = this.match;
    const { body } = this.incoming.request;
    const { schemas, fields } = this.use.collection;
    if (Array.isArray(body) && body.every((step) => typeof step?.op === 'string')) return patched(row, body);
    const {
      things: [given = {}],
      writable,
    } = this.written();
    if (this.use.action === 'update') return this.linked(merged(row, given), given, row);
    const isWritable = (name: string): boolean =>
      writable?.has(name) ?? flatten(contract.document, fields.get(name) ?? []).keywords.readOnly !== true;
    const blank = blankFrom(contract, schemas, row, writable);
    return this.linked(
      { ...blank, ...given, ...serverMadeIn(row, (name) => isWritable(name) || (!writable && name in given)) },
      given,
      row,
    );
  }

  /** `models` has the things that the row's own are like, where no collection holds them. */
  private linked(row: JsonObject, given: JsonObject, models: JsonObject): JsonObject {
    const { contract } = this.match;
    return withLinked(row, given, (name, id) => {
      const own = this.use.collection.fields.get(name);
      const flat = own && shapeOf(contract.document, own, 'object');
      if (!flat) return undefined;
      // An `assignee` that has a user's fields is a user.
      const hasItsFields = ({ fields, template, idField }: SpecCollection): boolean =>
        Boolean(idField) &&
        !template.includes('{') &&
        flat.properties.size > 2 &&
        [...flat.properties.keys()].every((each) => fields.has(each));
      const other =
        [name, ...schemaNamesIn(flat)].map((each) => collectionNamed(contract, kindOf(each))).find(Boolean) ??
        collectionsOf(contract).collections.find(hasItsFields);
      const found = other && new Rows(contract, other, this.state, []).lookUp(String(id));
      return cloneJson(found ?? (isPlainObject(models[name]) ? { ...models[name], id } : { id }));
    });
  }

  private written(): Written {
    const { request } = this.incoming;
    const written = writtenBy(this.match, request, this.use.collection.schemas);
    const isList = Array.isArray(request.body);
    const { document } = this.match.contract;
    const takesList = this.match.operation.body?.content.some(({ schema }) => shapeOf(document, [schema], 'array'));
    if (written && (!isList || (takesList && this.use.action === 'create'))) return written;
    throw new UserError(
      `The body must be a JSON object (with Content-Type: application/json) or a form, but is ${show(request.body)}.`,
    );
  }

  private reply(rows: JsonObject[], declared = successOf(this.match.operation)): Outgoing {
    // With no success declared, a write gives what a read would.
    const isSilent = !this.match.operation.responses.includes(declared) && this.use.action !== 'delete';
    const { read } = this.use.collection.operations;
    const response = isSilent && read ? { ...declared, content: successOf(read).content } : declared;
    const { match } = this;
    const { contract, operation } = match;
    const { subject: owner, fields } = this.use.collection;
    return this.outgoing(response, (schema, media) => {
      const list =
        Array.isArray(this.incoming.request.body) &&
        this.use.action === 'create' &&
        listIn(contract.document, schema, operation);
      if (list)
        return {
          value: this.listed(
            list,
            media,
            pageOf(
              match,
              rows,
              (row) => this.rows.idOf(row),
              undefined,
              () => 0,
            ),
          ),
        };
      const { path, schemas } = thingIn(contract.document, schema, owner, (name) => fields.has(name));
      const whole = this.around(media, () => sampleOf(contract, [schema], { owner }));
      const model = valueIn(whole, path);
      if (!shapeOf(contract.document, schemas, 'object') && !isPlainObject(model))
        return {
          value: (this.use.action === 'create' ? fit(contract, schemas, this.rows.idOf(rows[0])) : undefined) ?? whole,
        };
      // A receipt, such as `{id, deleted: true}`, has fields that a row has not.
      const others = Object.entries(isPlainObject(model) ? model : {}).filter(([name]) => !fields.has(name));
      const receipt = others.map(([name, value]) => [name, name === 'deleted' || value]);
      const id = others.find(([name]) => isIdName(name) && kindOfId({ name, owner }) === owner)?.[0];
      const thing = { ...Object.fromEntries(receipt), ...rows[0], ...(id && { [id]: this.rows.idOf(rows[0]) }) };
      return { value: withValueIn(whole, path, this.fitted(schemas, thing)) };
    });
  }

  /** What stands around the rows: as in the spec's example, if that is valid. */
  private around(media: Media, generate: () => unknown): unknown {
    const example = exampleIn(media);
    return example !== undefined && this.match.contract.allows([media.schema], example) ? example : generate();
  }

  private fitted(schemas: unknown[], row: unknown): unknown {
    const { contract } = this.match;
    return fit(contract, schemas, row, { owner: this.use.collection.subject }) ?? row;
  }

  private outgoing(response: SpecResponse, make: (schema: unknown, media: Media) => Content): Outgoing {
    const { contract, operation } = this.match;
    const status = statusOf(operation, response);
    const media = status === 204 ? undefined : chooseMedia(operation, response, this.incoming.request.headers.accept);
    const content = media && make(schemaOf(contract.document, media), media);
    // Each row fits, but the envelope may be one of several that must not be alike.
    if (content && !content.page && !contract.allows([media.schema], content.value))
      content.value = fit(contract, [media.schema], content.value) ?? content.value;
    return outgoingWith(contract, { status, response, media }, content);
  }
}

/** RFC 6902. */
function patched(row: JsonObject, steps: unknown[]): JsonObject {
  const { immutableJSONPatch }: typeof import('immutable-json-patch') = require('immutable-json-patch');
  try {
    const result = immutableJSONPatch(row, cloneJson(steps) as never);
    if (isPlainObject(result)) return result;
    throw new Error('it leaves no object');
  } catch (error) {
    throw new UserError(`The JSON Patch cannot be applied: ${messageOf(error)}`, 409);
  }
}
