import { bareHttp, dataFile } from '../contenders.mjs';
import { throughput } from '../measures/throughput.mjs';
import { peers } from '../peers.mjs';
import { median, summariseRatios } from '../rounds.mjs';

async function againstPeers(rounds) {
  const [ours, ...others] = await throughput({ reference: bareHttp, subjects: [dataFile, ...peers()] })(rounds);
  const [fastest] = others.toSorted((a, b) => median(b.rates) - median(a.rates));
  const lead = { subject: `throughput: a data file ÷ the fastest peer, ${fastest.label}`, target: { atLeast: 1.5 } };
  return [...others, { ...lead, ...summariseRatios(ours.rates, fastest.rates) }];
}

export default [againstPeers];
