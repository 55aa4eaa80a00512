import { mihawk } from 'mihawk/vite';

export default {
  framework: '@storybook/react-vite',
  stories: ['../src/**/*.stories.jsx'],
  viteFinal: (config) => ({ ...config, plugins: [...config.plugins, mihawk()] }),
};
