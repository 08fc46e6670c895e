import { defineConfig } from 'vite';

export default defineConfig({
  root: import.meta.dirname,
  base: './',
  build: {
    outDir: '../../dist/console',
    emptyOutDir: true,
    assetsDir: '',
    // The content security policy admits no `data:` URL.
    assetsInlineLimit: 0,
    target: ['chrome123', 'firefox135', 'safari18.4'],
    license: { fileName: 'licenses.md' },
  },
});
