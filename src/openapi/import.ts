import { messageOf } from '../core/errors';
import { stringifyJson } from '../core/json';
import type { MetaFields } from '../core/routes/folder';
import { escapeName } from '../core/routes/names';
import { type Placement, placeRoute } from '../core/routes/placement';
import { essenceOf, isJsonType } from '../core/rules/media-types';
import { escapeRegExp } from '../core/rules/path-syntax';
import { decodeLeniently } from '../core/rules/url-path';
import { contentName } from '../folder/content-name';
import type { FileWriter } from '../folder/file-writer';
import { checkReply } from './check-reply';
import type { Contract } from './contract';
import { type Media, type Operation, type SpecResponse, statusOf, usualResponse } from './operations';
import { bytesOf, concreteType, contentFromSchema, headersOf, inOrder } from './reply';
import { describeViolation } from './violations';

interface Case {
  response: SpecResponse;
  media?: Media;
  example?: [name: string, value: unknown];
  /** What the Prefer header must hold for it. None for the plain file. */
  prefer?: string;
  suffix: string;
  /** What its query must hold. */
  query?: Record<string, unknown>;
}

/** Writes each operation as files: the usual reply plain, and every other status and example as a case. */
export function importSpec(writer: FileWriter, contract: Contract, warn: (message: string) => void): void {
  const paramNames = new Map<string, string>();
  for (const operation of contract.operations) {
    try {
      const placement = place(writer, operation, paramNames);
      for (const each of casesOf(operation, hasTwin(contract, operation))) {
        const files = filesOf(contract, operation, placement, each, warn);
        writer.write(`${operation.name}${each.suffix && ` ${each.suffix}`}`, placement, files);
      }
    } catch (error) {
      writer.skip(operation.name, messageOf(error));
    }
  }
  for (const warning of contract.document.warnings) warn(warning);
}

/** Two param names may not stand side by side, so the first one seen in a place is used for all. */
function place(
  { folder }: FileWriter,
  { method, bases: [base], template }: Operation,
  paramNames: Map<string, string>,
): Placement {
  const names: string[] = [];
  for (const segment of `${base}${template}`.split('/').filter(Boolean)) {
    if (/^\.\.?$/.test(decodeLeniently(segment))) throw new Error('no URL can have its path');
    const name = nameOfSegment(segment);
    const shape = `${method} ${names.join('/')}/${name.replace(/\[[^\]]*\]/g, '[]')}`;
    if (!paramNames.has(shape)) paramNames.set(shape, name);
    names.push(paramNames.get(shape) as string);
  }
  return placeRoute(folder, { method, segments: names, trailingSlash: template.endsWith('/'), escaped: true });
}

function nameOfSegment(segment: string): string {
  // Each param is set aside as a letter, so that the text around it is escaped as part of one name.
  const params: string[] = [];
  const masked = segment.replace(/\{([^{}]+)\}/g, (_all, name: string) => {
    params.push(`[${name.replace(/[^\p{L}\p{N}_$-]+/gu, '_').slice(0, 40)}]`);
    return '\uE000';
  });
  return escapeName(decodeLeniently(masked)).replace(/\uE000/g, () => params.shift() as string);
}

/** Whether it is told from another of its method and path only by its marks, as `/jobs?beta=true` is from `/jobs`. */
function hasTwin({ operations }: Contract, operation: Operation): boolean {
  const { marks, method, template, name } = operation;
  return (
    marks.length > 0 &&
    name.includes('?') &&
    operations.some((other) => other !== operation && other.method === method && other.template === template)
  );
}

function casesOf(operation: Operation, isMarked: boolean): Case[] {
  if (!isMarked) return plainCasesOf(operation);
  const { marks } = operation;
  const mark = marks
    .flat()
    .join('-')
    .replace(/[^\p{L}\p{N}_]+/gu, '-')
    .replace(/-$/, '')
    .slice(0, 30);
  const query = Object.fromEntries(
    marks.map(([name, value]) => [name, value && !value.includes('{') ? value : { $exists: true }]),
  );
  return plainCasesOf(operation).map((each) => ({
    ...each,
    query,
    suffix: `~${mark}${each.suffix.replace('~', '-')}`,
  }));
}

function plainCasesOf(operation: Operation): Case[] {
  const usual = usualResponse(operation);
  const taken = new Set<string>();
  const suffixFor = (wanted: string): string => {
    const plain = wanted
      .normalize()
      .replace(/[^\p{L}\p{N}_-]+/gu, '-')
      .slice(0, 30);
    let name = plain;
    for (let count = 2; taken.has(name.toLowerCase()); count++) name = `${plain}-${count}`;
    taken.add(name.toLowerCase());
    return `~${name}`;
  };
  return [usual, ...operation.responses.filter((response) => response !== usual)].flatMap((response) => {
    const [media] = inOrder(response.content);
    const [first, ...others] = media?.examples ?? [];
    const status = String(statusOf(operation, response));
    const own =
      response === usual ? { suffix: '' } : { suffix: suffixFor(status), prefer: `code=${status}\\b(?!.*example=)` };
    const named = others.map((example) => ({
      example,
      suffix: suffixFor(example[0]),
      prefer: `example="?${escapeRegExp(example[0])}"?($|[,;\\s])`,
    }));
    // The first example is the response's own file, and answers to its name too.
    if (own.prefer && first?.[0]) own.prefer += `|example="?${escapeRegExp(first[0])}"?($|[,;\\s])`;
    return [{ ...own, example: first }, ...named].map((each) => ({ response, media, ...each }));
  });
}

function filesOf(
  contract: Contract,
  operation: Operation,
  { stem, label }: Placement,
  each: Case,
  warn: (message: string) => void,
): Record<string, string | Buffer> {
  const { response, example, suffix, prefer, query } = each;
  const match = { contract, operation, params: {} };
  const status = statusOf(operation, response);
  const media = status === 204 || status === 304 ? undefined : each.media;
  const type = media && concreteType(media);
  const content = example ? { value: example[1] } : media && contentFromSchema(match, media, status);
  const text = media && content ? bytesOf(contract, media, content.value, 2) : '';
  const isJson = !text || isJsonType(type);
  const [base, extension] = isJson ? [stem, '.json'] : contentName(stem, type);
  const name = base + suffix + extension;
  const headers = headersOf(contract, response, content);
  // A case would otherwise inherit the plain file's status and type.
  const meta: MetaFields = {
    when:
      prefer || query
        ? { query: query as never, headers: prefer ? { prefer: { $regex: prefer } } : undefined }
        : undefined,
    status: status !== 200 || suffix ? status : undefined,
    type: type && (suffix || essenceOf(type) !== 'application/json') ? type : undefined,
    headers: Object.keys(headers).length > 0 ? headers : undefined,
  };
  for (const violation of text ? checkReply(match, { status, type }, { bytes: text }) : []) {
    const origin = example ? "the spec's own example is invalid" : 'no valid value was found for its schema';
    warn(`${label}/${name}: ${origin}: ${describeViolation(violation)}`);
  }
  const metaText = stringifyJson(meta, 2);
  const metaFile = metaText === '{}' ? {} : { [`${isJson ? base + suffix : name}.meta.json`]: `${metaText}\n` };
  return { ...metaFile, [name]: isJson && text ? `${String(text).trimEnd()}\n` : text };
}
