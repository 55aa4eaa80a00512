export const ada = { name: 'Ada' };
