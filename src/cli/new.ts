import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { CODE_EXTENSIONS } from '../code/compile';
import { displayPath, UserError } from '../files/errors';
import { createDataFile, createLogicFile, logicExtension } from '../folder/create';
import { withoutDataExtension } from '../folder/lookup';
import { escapeName } from '../folder/names';
import { placeRoute } from '../folder/placement';
import { parseUrlPath } from '../rules/url-path';
import { print } from './print';
import { openProject } from './project';
import { parseRouteArgument } from './route-argument';

export function run(command: Command): number {
  const { folder } = openProject(command);
  const { logic } = command.opts();
  const { method, url } = parseRouteArgument(command.args);
  const [, host, path = ''] = /^(?:https?:\/\/([^/?]+))?([^?]*)/.exec(url) as string[];
  const extension = logicExtension(folder);
  if (logic && !extension)
    throw new UserError('mockLogicFileType is "none", so logic would not run. Set it to "auto".');
  const { segments, trailingSlash } = parseUrlPath(path);
  const names = segments.map((segment, index) =>
    nameFor(index === segments.length - 1 ? withoutDataExtension(segment) : segment),
  );
  const placement = placeRoute(folder, { method, host, segments: names, trailingSlash, escaped: true });
  const shown = (label: string): string => `${displayPath(folder.root.path)}/${label}`;
  if (placement.caseTwin) {
    throw new UserError(`${shown(placement.caseTwin)} differs only by case, which breaks on Windows and macOS.`);
  }
  const existing = (types: readonly string[]): string | undefined =>
    types.map((type) => `${placement.stem}.${type}`).find((name) => existsSync(join(placement.directory, name)));
  const [oldData, oldLogic] = [existing(['json', 'json5']), existing(CODE_EXTENSIONS)];
  const created = [
    !oldData && createDataFile(folder, placement, { method, url }),
    logic && !oldLogic && createLogicFile(folder, placement, extension as string),
  ].filter((label) => typeof label === 'string');
  if (created.length === 0) {
    throw new UserError(
      `${shown(`${placement.label}/${logic ? oldLogic : oldData}`)} exists already, and is left as it is.`,
    );
  }
  print(...created.map((label) => `created ${shown(label)}`));
  return 0;
}

/** `:id`, `{id}` and `[id]` all mean a param; `*path` and `[...path]` the rest of the path. */
function nameFor(segment: string): string {
  const [, param] = /^(?::|\{|\[)([\w$-]+)[}\]]?$/.exec(segment) ?? [];
  if (param) return `[${param}]`;
  const [rest, name] = /^(?:\*+|\[\.\.\.)([\w$-]*)\]?$/.exec(segment) ?? [];
  return rest ? `[...${name || 'path'}]` : escapeName(segment);
}
