import { bareHttp, dataFile, resource } from '../contenders.mjs';
import { throughput } from '../measures/throughput.mjs';

const file = (name, label, expected) => ({
  ...dataFile,
  label,
  files: { '.mihawkrc.json': '{}\n', [`mocks/data/GET/${name}`]: expected },
  path: `/${name}`,
  expected,
});
const page = file('page.html', 'an HTML file', Buffer.alloc(1024, '<p>Hello</p>'));
const image = file('logo.png', 'an image', Buffer.alloc(1024, 0x89));

export default [throughput({ reference: bareHttp, subjects: [page, image, resource(10_000)] })];
