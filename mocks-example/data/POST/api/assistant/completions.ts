import { setTimeout as sleep } from 'node:timers/promises';
import type { Logic } from 'mihawk';

// A streamed chat completion: curl -N -X POST localhost:8888/api/assistant/completions
const logic: Logic<{ answer: string }> = async function* ({ answer }) {
  const chunk = (delta: object, finish: string | null = null) => ({
    id: 'chatcmpl-1',
    object: 'chat.completion.chunk',
    choices: [{ index: 0, delta, finish_reason: finish }],
  });
  yield chunk({ role: 'assistant' });
  for (const content of answer.split(/(?= )/)) {
    await sleep(40);
    yield chunk({ content });
  }
  yield chunk({}, 'stop');
  yield '[DONE]';
};

export default logic;
