import type { ServerBuild } from '@remix-run/node'
import { matchRoutes } from '@remix-run/react'
import type { RouteHandle } from '~/http/route-handle'
import type { FrontEnd } from './front-end'

export type HandleFinder = (pathname: string) => Promise<RouteHandle | undefined>

interface Node {
  path?: string
  caseSensitive?: boolean
  handle?: RouteHandle
}

/** Returns a route's `handle` if it is about the body. Remix lets a route put anything there. */
function handleOf({ module }: ServerBuild['routes'][string]): RouteHandle | undefined {
  const handle = module.handle as RouteHandle | undefined
  return handle?.accepts || handle?.maxBodyKB ? handle : undefined
}

function childrenOf(routes: ServerBuild['routes'], parentId?: string): Node[] {
  return Object.values(routes)
    .filter((route) => (route.parentId || undefined) === parentId)
    .map((route) => ({
      path: route.path,
      caseSensitive: route.caseSensitive,
      handle: handleOf(route),
      ...(route.index ? { index: true } : { children: childrenOf(routes, route.id) }),
    }))
}

function finderFor({ routes, basename }: ServerBuild): HandleFinder {
  if (!Object.values(routes).some(handleOf)) return () => Promise.resolve(undefined)
  const tree = childrenOf(routes)
  return (pathname) => {
    // We use Remix's own matcher, so that no spelling of a path gets another route's limits.
    const matches = matchRoutes(tree, pathname, basename)
    return Promise.resolve(matches?.findLast(({ route }) => route.handle)?.route.handle)
  }
}

/** Finds the handle of the innermost route at a path that has one. */
export function routeHandles({ build }: FrontEnd): HandleFinder {
  if (typeof build !== 'function') return finderFor(build)
  return async (pathname) => finderFor(await build())(pathname)
}
