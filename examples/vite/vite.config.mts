import { mihawk } from 'mihawk/vite';
import { defineConfig } from 'vite';

export default defineConfig({
  plugins: [mihawk()],
  resolve: { alias: { '@': '/src' } },
  server: { port: Number(process.env.PORT ?? 5173) },
});
