import type { Answer, Exchange } from '../exchange';
import { askHarFiles } from './har';
import { askProxy } from './proxy';
import { askSpec } from './spec';

type LaterSource = (exchange: Exchange, forLogic: boolean) => Promise<Answer | undefined>;

/** The sources behind the folder, which `upstream()` reaches too. */
const LATER: LaterSource[] = [askHarFiles, askProxy, askSpec];

export async function askLaterSources(exchange: Exchange, forLogic = false): Promise<Answer | undefined> {
  for (const source of LATER) {
    const answer = await source(exchange, forLogic);
    if (answer) return answer;
  }
  return undefined;
}

export async function answerFromLaterSources(exchange: Exchange): Promise<boolean> {
  return exchange.accept(await askLaterSources(exchange));
}
