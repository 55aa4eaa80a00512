import { startMihawk } from 'virtual:mihawk';

export default {
  async beforeEach({ parameters: { mihawk: { scenario, rules = [] } = {} } }) {
    const mock = await startMihawk({ scenario, persistState: false });
    await mock.add(rules);
    return () => mock.close();
  },
};
