// Puts our Express app under the path of APP_URL.
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Express } from 'express'
import { pathUnder } from '~/input/redirect'

/** Returns the path and query as they were sent. A host's router may have shortened `url`. */
export function sentUrl(request: IncomingMessage & { originalUrl?: string }): string {
  return request.originalUrl ?? request.url ?? '/'
}

/**
 * Answers a request that is under `path`. Our middleware then sees it as if we were at the root,
 * as in any mounted Express app: `url` has lost the path, and `originalUrl` has it.
 */
export function answerUnder(
  path: string,
  express: Express,
  request: IncomingMessage,
  response: ServerResponse,
): void {
  const originalUrl = sentUrl(request)
  Object.assign(request, { originalUrl, baseUrl: path, url: pathUnder(path, originalUrl) })
  express(request, response)
}
