import { fileURLToPath } from 'node:url'
import { vitePlugin as remix } from '@remix-run/dev'
import { defineConfig, type Plugin } from 'vite'
import remixConfig from './remix.config.js'

const PARSER = '@formatjs/icu-messageformat-parser'

/** The browser gets its messages already parsed, so it does without the parser's 7 kB. */
const withoutMessageParser: Plugin = {
  name: 'without-message-parser',
  apply: 'build',
  enforce: 'pre',
  resolveId(id, importer, { ssr }) {
    return id === PARSER && !ssr ? this.resolve(`${PARSER}/no-parser.js`, importer) : null
  },
}

/** `~/countersign` has server code too, which must stay out of a page's scripts. */
const publicModuleForBrowser: Plugin = {
  name: 'public-module-for-browser',
  enforce: 'pre',
  load: (id, options) =>
    !options?.ssr && /\/app\/countersign\/index\.ts($|\?)/.test(id)
      ? "export * from './browser'"
      : null,
}

/** What many pages load. As one file it is smaller than as a dozen. */
const SHARED =
  /\/app\/(ui\/(card|carried-over|error-page|field|form|hooks|journey|message|password-field|site|standing-page|terms-note)\.|i18n\/translator)/

/** A route without a page is empty in the browser, and zod has comments that look like annotations. */
const HARMLESS = ['EMPTY_BUNDLE', 'INVALID_ANNOTATION']

export default defineConfig(({ command, isSsrBuild }) => ({
  plugins: [withoutMessageParser, publicModuleForBrowser, remix(remixConfig)],
  resolve: { alias: { '~': fileURLToPath(new URL('./app', import.meta.url)) } },
  // Node takes longer to load their many small files than one, and most of their code is not used.
  ssr: { noExternal: command === 'build' ? ['zod', 'uqr', /^@conform-to\//] : [] },
  // Scripts and styles find each other by relative URLs, so the build works under any path.
  experimental: { renderBuiltUrl: (_file, { ssr }) => (ssr ? undefined : { relative: true }) },
  // The password word list is large on purpose, and loads lazily.
  build: {
    chunkSizeWarningLimit: 600,
    // It leaves 4 kB less on every page than esbuild does.
    minify: !isSsrBuild && 'terser',
    rollupOptions: {
      onwarn: (warning, warn) => HARMLESS.includes(warning.code ?? '') || warn(warning),
      output: isSsrBuild ? {} : { manualChunks: (id) => (SHARED.test(id) ? 'shared' : undefined) },
    },
  },
  // Found up front, or `npm run dev` reloads the page when it first meets them.
  optimizeDeps: {
    // Only the server loads these, but Vite meets them in a route's imports and would bundle them.
    exclude: ['@node-rs/argon2', '@prisma/client/runtime/client', 'lru-cache'],
    include: [
      '@conform-to/react',
      '@conform-to/zod/v4',
      '@epic-web/totp',
      '@remix-run/node',
      'fastest-levenshtein',
      'intl-messageformat',
      PARSER,
      'altcha-lib',
      'altcha-lib/algorithms/web/pbkdf2',
      'bowser',
      'uqr',
      'zod',
      '@simplewebauthn/browser',
      '@zxcvbn-ts/core',
      '@zxcvbn-ts/language-common',
    ],
  },
}))
