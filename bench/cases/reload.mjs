import { DATA_FILE, dataFile, LOGIC_FILE, logicFile } from '../contenders.mjs';
import { reloadTime } from '../measures/reload-time.mjs';

export default [
  reloadTime({
    subject: dataFile,
    file: DATA_FILE,
    edit: (revision) => ({
      text: JSON.stringify({ ...dataFile.expected, revision }),
      expected: { ...dataFile.expected, revision },
    }),
  }),
  reloadTime({
    subject: logicFile,
    file: LOGIC_FILE,
    edit: (revision) => ({
      text: `export default (data, req) => ({ ...data, page: req.query.page ?? 1, revision: ${revision} });\n`,
      expected: { ...logicFile.expected, revision },
    }),
  }),
];
