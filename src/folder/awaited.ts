import { directoriesOf } from '../core/graphql/endpoint';
import { servedFolders } from '../core/routes/listing';
import { Causes } from '../core/rules/causes';
import type { Matcher } from '../core/rules/matcher';
import { readText } from '../files/text';
import { elapsed } from '../node/clock';
import { FileCache } from './file-cache';
import type { MockFolder } from './folder';

interface Survey {
  mentions: FileCache<boolean>;
  causes?: Causes;
  version?: number;
  /** Until when it is too costly to look again while files are being recorded. */
  restsUntil: number;
}

const surveys = new WeakMap<MockFolder, Survey>();

/** What the folder's metas wait for. It must be known before those requests come, and so before their own. */
export function awaitedIn(folder: MockFolder, isRecording: boolean): Causes {
  let survey = surveys.get(folder);
  if (!survey) {
    // A glance at the text is many times quicker than checking and compiling a meta.
    survey = { mentions: new FileCache(folder.watcher, (path) => readText(path).includes('after')), restsUntil: 0 };
    surveys.set(folder, survey);
  }
  if (survey.causes && (survey.version === folder.version || (isRecording && elapsed() < survey.restsUntil)))
    return survey.causes;
  const start = elapsed();
  survey.causes = new Causes(matchersIn(folder, survey.mentions));
  survey.version = folder.version;
  const cost = elapsed() - start;
  survey.restsUntil = cost < 2 ? 0 : elapsed() + cost * 20;
  return survey.causes;
}

function* matchersIn(folder: MockFolder, mentions: FileCache<boolean>): Generator<Matcher | undefined> {
  const ofRoutes = [...servedFolders(folder)].flatMap(({ methodFolder }) => [...methodFolder.descendants()]);
  for (const { listing } of [...ofRoutes, ...folder.endpoints.flatMap((endpoint) => directoriesOf(folder, endpoint))])
    for (const file of listing.files) {
      try {
        if (file.role === 'meta' && mentions.get(file.path)) yield folder.meta(file).matcher;
      } catch {
        // The request that needs this file reports it.
      }
    }
}
