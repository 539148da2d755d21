import { fileURLToPath } from 'node:url'
import { vitePlugin as remix } from '@remix-run/dev'
import { defineConfig } from 'vite'
import remixConfig from './remix.config.js'

export default defineConfig({
  plugins: [remix(remixConfig)],
  resolve: { alias: { '~': fileURLToPath(new URL('./app', import.meta.url)) } },
  // The password word list is large on purpose, and loads lazily.
  build: {
    chunkSizeWarningLimit: 600,
    // A route without a page is empty in the browser, as it should be.
    rollupOptions: { onwarn: (warning, warn) => warning.code === 'EMPTY_BUNDLE' || warn(warning) },
  },
  // Found up front, or `npm run dev` reloads the page when it first meets them.
  optimizeDeps: {
    include: [
      '@conform-to/react',
      '@conform-to/zod/v4',
      '@remix-run/node',
      'fastest-levenshtein',
      'bowser',
      'uqr',
      'zod',
      '@simplewebauthn/browser',
      '@zxcvbn-ts/core',
      '@zxcvbn-ts/language-common',
    ],
  },
})
