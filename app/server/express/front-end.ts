import { readdirSync } from 'node:fs'
import { basename, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { ServerBuild } from '@remix-run/node'
import express, { type RequestHandler } from 'express'
import compressedFiles from 'express-static-gzip'
import { packageRoot } from '~/base/package-root'

/** The Remix app and its files come from the build, or from Vite under `npm run dev`. */
export interface FrontEnd {
  mode: 'production' | 'development'
  build: ServerBuild | (() => Promise<ServerBuild>)
  files: RequestHandler
  /** The pages that Express answers by itself link to these. */
  stylesheets: string[]
}

/** Serves the files in a folder. Those in `.well-known/` are served, and one like `.DS_Store` is not. */
export function serveFiles(folder: string): RequestHandler {
  const assets = compressedFiles(folder, {
    enableBrotli: true,
    orderPreference: ['br'],
    index: false,
    serveStatic: { immutable: true, maxAge: '1y', redirect: false },
  })
  const others = express.static(folder, {
    maxAge: '1h',
    index: false,
    redirect: false,
    dotfiles: 'allow',
  })
  // The paths are listed once, so that no other request costs a look at the disk.
  const paths = new Set(
    readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .filter((file) => !basename(file).startsWith('.'))
      .map((file) => `/${file.replaceAll('\\', '/')}`),
  )

  return (request, response, next) => {
    if (!paths.has(request.path)) return next()
    // The page that refuses someone at a guarded app loads these from that app's origin.
    if (/\.(css|svg)$/.test(request.path))
      response.set('Cross-Origin-Resource-Policy', 'cross-origin')
    return (request.path.startsWith('/assets/') ? assets : others)(request, response, next)
  }
}

export async function builtFrontEnd(): Promise<FrontEnd> {
  const entry = pathToFileURL(join(packageRoot, 'build/server/index.js')).href
  const build = (await import(/* @vite-ignore */ entry)) as ServerBuild
  return {
    mode: 'production',
    build,
    stylesheets: (build.assets.routes.root as { css?: string[] } | undefined)?.css ?? [],
    files: serveFiles(join(packageRoot, 'build/client')),
  }
}
