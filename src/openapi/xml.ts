import { isPlainObject } from '../core/json';
import type { Node, SpecDocument } from './document';
import { flatten } from './flatten';

const escapeXml = (value: unknown): string => String(value).replace(/[<>&"]/g, (char) => `&#${char.charCodeAt(0)};`);
const asName = (text: unknown): string =>
  String(text)
    .replace(/[^\p{L}\p{N}_.:-]/gu, '_')
    .replace(/^(?![\p{L}_])/u, '_');

/** A value as XML, named as the schema's `xml` hints say. */
export function toXml(document: SpecDocument, schema: Node | undefined, value: unknown): string {
  const element = (schemas: unknown[], item: unknown, fallback: string, isRoot = false): string => {
    const { keywords, properties, items } = flatten(document, schemas);
    const name = asName(keywords.xml?.name ?? fallback);
    if (Array.isArray(item)) {
      const inner = item.map((each) => element(items, each, isRoot ? 'item' : fallback)).join('');
      return isRoot || keywords.xml?.wrapped ? `<${name}>${inner}</${name}>` : inner;
    }
    if (!isPlainObject(item)) return `<${name}>${escapeXml(item ?? '')}</${name}>`;
    let [attributes, children] = ['', ''];
    for (const [key, inner] of Object.entries(item)) {
      const { xml } = flatten(document, properties.get(key) ?? []).keywords;
      if (xml?.attribute) attributes += ` ${asName(xml.name ?? key)}="${escapeXml(inner)}"`;
      else children += element(properties.get(key) ?? [], inner, key);
    }
    return `<${name}${attributes}>${children}</${name}>`;
  };
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element(
    [schema],
    value,
    String(schema?.$ref ?? 'root')
      .split('/')
      .at(-1) as string,
    true,
  )}`;
}
