import type { RequestHandler } from 'express'
import type { Languages } from '~/i18n/languages'
import { scriptSender, type ScriptSender } from './made-script'

/** Serves each language's messages. A URL from before they changed gets today's, uncached. */
export function messageScripts(languages: Languages): RequestHandler {
  const senders = new Map<string, ScriptSender>()
  return (request, response, next) => {
    const language = /^\/messages\/([\w-]+)\.[\w-]+\.js$/.exec(request.path)?.[1]
    if (!language || request.method !== 'GET') return next()
    const script = languages.script(language)
    const send = senders.get(script.path) ?? scriptSender(script)
    senders.set(script.path, send)
    send(request, response)
  }
}
