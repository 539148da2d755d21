import type { Request, Response } from 'express'
import { ignoreOutage } from '~/base/errors'
import { hashToken, newToken } from '~/base/tokens'
import { adoptBrowser } from '~/flows/admission/known-browsers'
import type { Services, Visitor } from '~/flows/services'
import { findBearer } from '~/flows/session'
import { clientIp } from './client-ip'
import type { Cookies } from './cookies'
import type { RequestLanguage } from './language'
import { localsOf } from './locals'

const KEPT_OF_USER_AGENT = 256

/** Finds who sent a request. It also sets the cookies for the browser and for a chosen language. */
export type VisitorFinder = (request: Request, response: Response) => Promise<Visitor>

export function visitorFinder(
  app: Services,
  cookies: Cookies,
  language: RequestLanguage,
): VisitorFinder {
  return async (request, response) => {
    const sent = cookies.read(request)
    const browser = sent.browser ?? newToken()
    if (!sent.browser) cookies.write(response, 'browser', browser)
    localsOf(response).cookieCameBack = sent.browser !== undefined
    const bearer = await findBearer(app, sent)
    const visitor = {
      browser: hashToken(browser),
      sessionToken: bearer.sessionToken,
      deviceStamps: sent.deviceStamps,
      sessionTokens: sent.sessions,
      ip: clientIp(request),
      userAgent: request.get('user-agent')?.slice(0, KEPT_OF_USER_AGENT) ?? '',
      t: await language.findAndRemember(request, response, bearer),
    }
    if (sent.browser) await adoptBrowser(app, visitor).catch(ignoreOutage)
    return visitor
  }
}
