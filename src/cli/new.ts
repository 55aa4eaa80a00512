import { existsSync } from 'node:fs';
import { extname, join } from 'node:path';
import { parse as parseQuery } from 'node:querystring';
import type { Command } from 'commander';
import type { Config } from '../config/config';
import { UserError } from '../core/errors';
import { listMocks, operationTarget } from '../core/graphql/endpoint';
import { reformatJson } from '../core/json';
import { withoutDataExtension } from '../core/routes/lookup';
import { CODE_EXTENSIONS, escapeName, parseVariant } from '../core/routes/names';
import { routeName } from '../core/routes/picking';
import { type Placement, placeRoute } from '../core/routes/placement';
import { isJsonType } from '../core/rules/media-types';
import { parseUrlPath } from '../core/rules/url-path';
import { readBytes } from '../files/text';
import { createDataFile, createLogicFile, logicExtension, writeMockFile } from '../folder/create';
import type { MockFolder } from '../folder/folder';
import { hasTypes } from '../folder/typed-logic';
import { loadGraphql } from '../graphql/load';
import { quoted } from '../types/syntax';
import { print } from './print';
import { openProject } from './project';
import { parseMockArgument } from './route-argument';

const DATA_TYPES = ['json', 'json5'];

export async function run(command: Command): Promise<number> {
  const { folder, config } = openProject(command);
  const { logic, variant } = command.opts();
  const { method, url, operation } = parseMockArgument(command.args, folder);
  const [, host, path = ''] = /^(?:https?:\/\/([^/?]+))?([^?]*)/.exec(url) as string[];
  const extension = logicExtension(folder);
  if (logic && !extension)
    throw new UserError('mockLogicFileType is "none", so logic would not run. Set it to "auto".');
  const { segments, trailingSlash } = parseUrlPath(path);
  const names = segments.map((segment, index) =>
    nameFor(index === segments.length - 1 ? withoutDataExtension(segment) : segment),
  );
  const placement = placeRoute(
    folder,
    operation
      ? operationTarget(operation.endpoint, operation.name)
      : { method, host, segments: names, trailingSlash, escaped: true },
  );
  if (placement.caseTwin) {
    throw new UserError(`${folder.shown(placement.caseTwin)} differs only by case, which breaks on Windows and macOS.`);
  }
  const suffix = variant === undefined ? '' : suffixFor(variant);
  const target = { ...placement, stem: placement.stem + suffix };
  const existing = (stem: string, types: readonly string[]): string | undefined =>
    types.map((type) => `${stem}.${type}`).find((name) => existsSync(join(placement.directory, name)));
  const write = (name: string, content: string | Buffer): string | false =>
    writeMockFile(folder, placement, name, content) && `${placement.label}/${name}`;
  const [oldData, oldLogic] = [existing(target.stem, DATA_TYPES), existing(target.stem, CODE_EXTENSIONS)];
  // A variant starts as a copy of the plain file.
  const plain = suffix && existing(placement.stem, DATA_TYPES);
  // Typed logic must return what the spec says, which a placeholder is not.
  const sample =
    logic && !plain && !operation && hasTypes(folder) ? await sampleFromSpec(config, method, path) : undefined;
  // The meta goes first, so that a run which is killed between the two is completed by the next.
  const metaText = suffix.includes('~')
    ? metaForCase(suffix, url, operation ? 'variables' : 'query')
    : sample && sample.status !== 200 && `{ "status": ${sample.status} }\n`;
  const meta = !oldData && metaText && write(`${target.stem}.meta.json`, metaText);
  const created = [
    !oldData &&
      (plain
        ? write(target.stem + extname(plain), readBytes(join(placement.directory, plain)))
        : createDataFile(
            folder,
            target,
            operation
              ? loadGraphql().firstResult(folder, operation.endpoint, operation.name, config.limits)
              : (sample?.text ?? { method, url }),
          )),
    meta,
    logic && !oldLogic && createLogicFile(folder, target, extension as string, typedName(folder, placement, suffix)),
  ].filter((label) => typeof label === 'string');
  if (created.length === 0) {
    throw new UserError(
      `${folder.shown(`${placement.label}/${logic ? oldLogic : oldData}`)} exists already, and is left as it is.`,
    );
  }
  print(...created.map((label) => `created ${folder.shown(label)}`));
  if (hasTypes(folder)) await (await import('./types')).refresh(folder, config);
  return 0;
}

async function sampleFromSpec(
  config: Config,
  method: string,
  path: string,
): Promise<{ status: number; text: string } | undefined> {
  const { Contract, replyFromSpec, specSettings } = await import('../openapi');
  for (const { spec, remoteRefs } of specSettings(config)) {
    const match = (await Contract.load(spec, { remoteRefs })).match(method, path.replace(/(?<=\/)[:{[][^/]+/g, '1'));
    if (!match) continue;
    const { head, body } = replyFromSpec(match, {});
    const isData = body.bytes !== undefined && isJsonType(body.type);
    return isData ? { status: head.status ?? 200, text: `${reformatJson(String(body.bytes), 2)}\n` } : undefined;
  }
  return undefined;
}

/** The name by which the generated types know these files, if the folder has such types. */
function typedName(folder: MockFolder, { label, stem }: Placement, suffix: string): string | undefined {
  if (!hasTypes(folder)) return undefined;
  const listed = [...listMocks(folder)].find(
    ({ directory, route }) => directory.label === label && route.name === stem,
  );
  return listed && quoted(routeName(listed) + suffix);
}

/** `:id`, `{id}` and `[id]` all mean a param; `*path` and `[...path]` the rest of the path. */
function nameFor(segment: string): string {
  const [, param] = /^(?::|\{|\[)([\w$-]+)[}\]]?$/.exec(segment) ?? [];
  if (param) return `[${param}]`;
  const [rest, name] = /^(?:\*+|\[\.\.\.)([\w$-]*)\]?$/.exec(segment) ?? [];
  return rest ? `[...${name || 'path'}]` : escapeName(segment);
}

function suffixFor(variant: string): string {
  const suffix = /^[@~]/.test(variant) ? variant : `@${variant}`;
  if (parseVariant(`name${suffix}`).name === 'name') return suffix;
  throw new UserError(
    `"${variant}" is no variant name. Use letters, digits, - and _, as in empty, ~admins or empty~admins.`,
  );
}

/** The route's own query if it has one, and else an example to edit. */
function metaForCase(suffix: string, url: string, part: 'query' | 'variables'): string {
  const search = url.split('?')[1];
  const query = search ? parseQuery(search) : { case: suffix.split('~')[1] };
  return `${JSON.stringify({ when: { [part]: query } }, undefined, 2)}\n`;
}
