// Serves the endpoints that a browser calls by itself for a session that is bound to its device.
import { Router, type Request, type Response } from 'express'
import { ALGORITHMS, DeviceBinding, type Stamped } from '~/accounts/device-bound/binding'
import { checkSession, findBearer } from '~/flows/session'
import { journeyUrl } from '~/input/journey'
import { parseRedirect, toHref } from '~/input/redirect'
import { DEVICE_PATHS } from '../paths'
import type { Wired } from '../wire'
import type { Cookies } from './cookies'
import { queryOf } from './query'

export interface DeviceBound {
  endpoints: Router
  /** Asks the browser to bind a session. Call it for the response that hands out its token. */
  offer: (response: Response, sessionToken: string) => void
}

/** Reads a header with or without quotes. The specification has them, and Chromium sends none. */
function readHeader(request: Request, name: string): string | undefined {
  return request.get(name)?.replace(/^"|"$/g, '')
}

export function deviceBound({ app, settings }: Wired, cookies: Cookies): DeviceBound {
  const { site } = app
  const { DEVICE_BOUND_SITE } = settings
  const binding = new DeviceBinding(app.db, app.keyring, app.sessions.lifetimes)
  const endpoints = Router()

  function sendStamp(response: Response, { deviceId, stamp }: Stamped): void {
    cookies.write(response, 'device', stamp)
    response.json({
      session_identifier: deviceId,
      refresh_url: site.url + DEVICE_PATHS.refresh,
      scope: { origin: DEVICE_BOUND_SITE ?? site.origin, include_site: !!DEVICE_BOUND_SITE },
      credentials: [{ type: 'cookie', ...cookies.describe('device') }],
      // People come here from their mail and from other apps.
      allowed_refresh_initiators: ['*'],
    })
  }

  endpoints.post(DEVICE_PATHS.register, async (request, response) => {
    const proof = readHeader(request, 'secure-session-response') ?? ''
    const stamped = await binding.register(proof, cookies.read(request).sessions)
    return stamped ? sendStamp(response, stamped) : response.status(401).end()
  })

  endpoints.post(DEVICE_PATHS.refresh, async (request, response) => {
    const id = readHeader(request, 'sec-secure-session-id') ?? ''
    const refresh = await binding.refresh(id, readHeader(request, 'secure-session-response'))
    if (refresh.result === 'stamped') return sendStamp(response, refresh)
    if (refresh.result === 'ended')
      return response.json({ session_identifier: id, continue: false })
    response.set('Secure-Session-Challenge', `"${refresh.challenge}";id="${id}"`).status(403).end()
  })

  // A guarded app sends a browser without a stamp here. It gets one before it makes this request.
  endpoints.get(DEVICE_PATHS.resume, async (request, response) => {
    const redirectTo = parseRedirect(queryOf(request).get('redirectTo'), site)
    const sent = cookies.read(request)
    const isIn = (await checkSession(app, await findBearer(app, sent))).ok
    // With several cookies, the app may not get the one that works here.
    const goesBack =
      redirectTo && isIn && sent.sessions.length === 1 && sent.deviceStamps.length > 0
    const next = goesBack ? redirectTo : journeyUrl(site, '/login', { redirectTo })
    response.redirect(302, toHref(site, next))
  })

  if (DEVICE_BOUND_SITE)
    endpoints.get(DEVICE_PATHS.consent, (_request, response) => {
      response.json({ registering_origins: [site.origin] })
    })

  return {
    endpoints,
    offer(response, sessionToken) {
      const challenge = binding.challengeToRegister(sessionToken)
      const path = toHref(site, DEVICE_PATHS.register)
      const value = `(${ALGORITHMS.join(' ')});path="${path}";challenge="${challenge}"`
      response.setHeader('Secure-Session-Registration', value)
    },
  }
}
