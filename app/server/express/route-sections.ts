// Gives each first path segment a Remix handler with only its routes. Remix flattens, ranks and
// compiles every route several times for each request, which costs as much as the request's
// queries. This depends on the shape of Remix's server build, so package.json pins its version
// exactly.
import { createRequestHandler, type RequestHandler, type ServerBuild } from '@remix-run/node'

function firstSegment(path = ''): string {
  return path.split('/').find(Boolean)?.toLowerCase() ?? ''
}

/** Returns the fixed segment that all of a route's URLs start with, if there is one. */
function sectionOf(routes: ServerBuild['routes'], id: string): string | undefined {
  const { parentId = 'root', path } = routes[id] ?? {}
  if (parentId !== 'root') return sectionOf(routes, parentId)
  return /^[\w-]+$/.exec(firstSegment(path))?.[0]
}

function narrow(build: ServerBuild, section: string): ServerBuild {
  const keep = <Route>(routes: Record<string, Route>) =>
    Object.fromEntries(
      Object.entries(routes).filter(([id]) => (sectionOf(build.routes, id) ?? section) === section),
    )
  return {
    ...build,
    routes: keep(build.routes),
    assets: { ...build.assets, routes: keep(build.assets.routes) },
  }
}

/** Makes the function that picks the handler for a path. An unknown segment gets all the routes. */
export function handlersBySection(
  build: ServerBuild | (() => Promise<ServerBuild>),
  mode: string,
): (path: string) => RequestHandler {
  const whole = createRequestHandler(build, mode)
  if (typeof build === 'function') return () => whole
  const sections = new Set(
    Object.keys(build.routes).flatMap((id) => sectionOf(build.routes, id) ?? []),
  )
  const handlers = new Map(
    [...sections].map((section) => [section, createRequestHandler(narrow(build, section), mode)]),
  )
  const { basename = '/' } = build
  return (path) => handlers.get(firstSegment(path.slice(basename.length))) ?? whole
}
