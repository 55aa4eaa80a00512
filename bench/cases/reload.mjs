import { DATA_FILE, dataFile, LOGIC_FILE, logicFile, manyFiles } from '../contenders.mjs';
import { dataEdit, logicEdit, reloadTime } from '../measures/reload-time.mjs';

const inLargeFolder = (subject) => ({
  ...subject,
  label: `${subject.label}, among 10,000`,
  files: { ...manyFiles(10_000).files, ...subject.files },
});

export default [(subject) => subject, inLargeFolder].flatMap((sized) => [
  reloadTime({ subject: sized(dataFile), file: DATA_FILE, edit: dataEdit }),
  reloadTime({ subject: sized(logicFile), file: LOGIC_FILE, edit: logicEdit }),
]);
