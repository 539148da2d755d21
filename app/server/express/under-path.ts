// Moves the Remix app under the path of APP_URL. Remix takes a path at build time, and we have one
// build for all. So each instance gets a copy of the build's description, with its own URLs.
import type { ServerBuild } from '@remix-run/node'
import type { FrontEnd } from './front-end'
import { isRead } from './gatekeeping'
import { scriptSender } from './made-script'

type Assets = ServerBuild['assets']

/** Puts the path before each file's URL. The scripts name each other by relative URLs. */
function moveAssets(path: string, assets: Assets): Assets {
  const move = (_key: string, value: unknown) =>
    typeof value === 'string' && value.startsWith('/assets/') ? path + value : value
  return JSON.parse(JSON.stringify(assets), move) as Assets
}

export function underPath(path: string, frontEnd: FrontEnd): FrontEnd {
  const { build, files } = frontEnd
  if (!path) return frontEnd
  // Under `npm run dev`, Vite has put the path into the files' URLs.
  if (typeof build === 'function')
    return { ...frontEnd, build: async () => ({ ...(await build()), basename: path }) }

  const assets = moveAssets(path, build.assets)
  // The browser reads the same URLs from a script, which replaces the one in the build.
  const sendManifest = scriptSender({
    path: build.assets.url,
    source: `window.__remixManifest=${JSON.stringify(assets)};`,
  })
  return {
    ...frontEnd,
    build: { ...build, assets, basename: path, publicPath: `${path}/` },
    files: (request, response, next) =>
      request.path === build.assets.url && isRead(request)
        ? sendManifest(request, response)
        : files(request, response, next),
  }
}
