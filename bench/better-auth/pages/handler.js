import { createRequestHandler } from '@remix-run/express'

/**
 * Serves the pages, which scripts/bench.js has built, through Remix's own Express adapter.
 * @param {import('better-auth').Auth} auth
 * @returns {Promise<import('express').RequestHandler>}
 */
export async function pagesFor(auth) {
  const build = await import('../../build/pages/server/index.js')
  return createRequestHandler({ build, mode: 'production', getLoadContext: () => ({ auth }) })
}
