import { existsSync } from 'node:fs';
import { extname, join } from 'node:path';
import { parse as parseQuery } from 'node:querystring';
import type { Command } from 'commander';
import { UserError } from '../core/errors';
import { operationTarget } from '../core/graphql/endpoint';
import { withoutDataExtension } from '../core/routes/lookup';
import { CODE_EXTENSIONS, escapeName, parseVariant } from '../core/routes/names';
import { placeRoute } from '../core/routes/placement';
import { parseUrlPath } from '../core/rules/url-path';
import { readBytes } from '../files/text';
import { createDataFile, createLogicFile, logicExtension, writeMockFile } from '../folder/create';
import { loadGraphql } from '../graphql/load';
import { print } from './print';
import { openProject } from './project';
import { parseMockArgument } from './route-argument';

const DATA_TYPES = ['json', 'json5'];

export function run(command: Command): number {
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
  // The meta goes first, so that a run which is killed between the two is completed by the next.
  const meta =
    !oldData &&
    suffix.includes('~') &&
    write(`${target.stem}.meta.json`, metaForCase(suffix, url, operation ? 'variables' : 'query'));
  const created = [
    !oldData &&
      (plain
        ? write(target.stem + extname(plain), readBytes(join(placement.directory, plain)))
        : createDataFile(
            folder,
            target,
            operation
              ? loadGraphql().firstResult(folder, operation.endpoint, operation.name, config.limits)
              : { method, url },
          )),
    meta,
    logic && !oldLogic && createLogicFile(folder, target, extension as string),
  ].filter((label) => typeof label === 'string');
  if (created.length === 0) {
    throw new UserError(
      `${folder.shown(`${placement.label}/${logic ? oldLogic : oldData}`)} exists already, and is left as it is.`,
    );
  }
  print(...created.map((label) => `created ${folder.shown(label)}`));
  return 0;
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
