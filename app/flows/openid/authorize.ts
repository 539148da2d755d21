// Whether a browser's session may sign in to a client. The library has validated the request.
import { joinAppSession } from '~/accounts/openid/app-sessions'
import { admits, findClient, type Client } from '~/accounts/openid/clients'
import { createOpenIdGrant } from '~/accounts/openid/grants'
import { fromNow, hasExpired, SECOND } from '~/base/time'
import { parseAddress } from '~/input/address'
import { journeyUrl } from '~/input/journey'
import { isOnDevice, isWebUri, originOf } from '~/input/openid'
import { checkStepsDone, viaRequiredSteps } from '../rules/required-steps'
import type { Services, Visitor } from '../services'
import { findSession, type Session } from '../session'
import { methodsOf } from './claims'
import { readResume, resumePath, spendRequest, type Resume } from '../codes/resume'

export interface Authorization {
  clientId: string
  scope: string
  /** The account that `id_token_hint` names. */
  hintedUserId?: string
  /** The request as it was sent. */
  query: URLSearchParams
}

export type Decision =
  | { kind: 'granted'; grantId: string; sid: string }
  /** The person has something to do at `url` first. */
  | { kind: 'detour'; url: string; confirms?: boolean }
  /** They have had their turn to sign in, and are not who the app asked for. */
  | { kind: 'other-account' }
  | { kind: 'not-in-group'; client: Client; email: string; loginUrl: string }
  /** The app has had its answer to this request. `appUrl` is its site, if it has one. */
  | { kind: 'answered'; client: Client; email: string; appUrl?: string }

export function promptsOf(query: URLSearchParams): string[] {
  return query.get('prompt')?.split(' ') ?? []
}

export function languageAskedFor(app: Services, uiLocales?: string | null): string | undefined {
  return app.languages.match(...(uiLocales?.split(' ', 20) ?? []))
}

function hintedAddress(query: URLSearchParams): string | undefined {
  const address = parseAddress(query.get('login_hint') ?? '')
  return address.ok ? address.value : undefined
}

function needsNewSession(session: Session, query: URLSearchParams, resume?: Resume): boolean {
  if (resume && +session.createdAt >= resume.askedAt) return false
  const maxAge = query.get('max_age')
  return (
    promptsOf(query).includes('login') ||
    (!!maxAge && hasExpired(session.createdAt, Number(maxAge) * SECOND))
  )
}

/** The sign-in page offers to continue with the present account or to use another. */
function needsChoice({ user }: Session, query: URLSearchParams): boolean {
  const prompts = promptsOf(query)
  if (prompts.includes('select_account') || prompts.includes('create')) return true
  return !prompts.includes('none') && (hintedAddress(query) ?? user.email) !== user.email
}

/** Nothing proves that such a request comes from the app that it names (RFC 8252, 8.6). */
function couldBeAnyProgram({ secretHash }: Client, query: URLSearchParams): boolean {
  const uri = query.get('redirect_uri') ?? ''
  return secretHash ? !isWebUri(uri) : isOnDevice(uri)
}

function entryPage(app: Services, query: URLSearchParams, redirectTo: string): string {
  const signsUp = promptsOf(query).includes('create') && app.policy.signup !== 'closed'
  const lang = languageAskedFor(app, query.get('ui_locales'))
  const page = signsUp ? '/signup' : '/login'
  return journeyUrl(app.site, page, { redirectTo }, { email: hintedAddress(query), lang })
}

/** The app keeps its state in the browser that asked. In another one it has to start again. */
function restartAtApp({ site }: Services, loginUri: string): string {
  const url = new URL(loginUri)
  url.searchParams.set('iss', site.url)
  return url.href
}

export function authorize(
  app: Services,
  visitor: Pick<Visitor, 'browser' | 'sessionToken'>,
  { clientId, scope, hintedUserId, query }: Authorization,
): Promise<Decision> {
  const resume = readResume(app, query)
  const { askedAt, browser } = resume ?? { askedAt: Date.now(), browser: visitor.browser }
  const back = (needsNewSession = false) =>
    resumePath(app, query, { askedAt, browser, needsNewSession })
  const detour = (url: string): Decision => ({ kind: 'detour', url })
  const signIn = (again?: boolean) => detour(entryPage(app, query, back(again)))
  if (!visitor.sessionToken) return Promise.resolve(signIn())

  // One transaction, so that a session that has just been revoked leaves no grant behind.
  return app.db.write(async (tx) => {
    const session = await findSession(app, tx, visitor)
    const client = await findClient(tx, clientId)
    if (!session || !client) return signIn()
    if (needsNewSession(session, query, resume)) return signIn(true)
    if (hintedUserId && hintedUserId !== session.user.id)
      return +session.createdAt >= askedAt ? { kind: 'other-account' } : signIn(true)
    if (!resume && needsChoice(session, query)) return signIn()
    // Any program can make up a request, also one with `resume`, but not one that names this browser.
    const isConfirmed = resume && (resume.browser === visitor.browser || client.loginUri)
    if (!isConfirmed && couldBeAnyProgram(client, query)) {
      const here = resumePath(app, query, {
        askedAt,
        browser: visitor.browser,
        needsNewSession: false,
      })
      return { kind: 'detour', url: entryPage(app, query, here), confirms: true }
    }
    if (checkStepsDone(app, session)) return detour(viaRequiredSteps(app, session, back()))
    if (!admits(client, session.groups)) {
      const loginUrl = journeyUrl(app.site, '/login', { redirectTo: back() })
      return { kind: 'not-in-group', client, email: session.user.email, loginUrl }
    }
    if (client.loginUri && browser !== visitor.browser)
      return detour(restartAtApp(app, client.loginUri))
    if (!(await spendRequest(app, tx, query))) {
      if (client.loginUri) return detour(restartAtApp(app, client.loginUri))
      const uri = query.get('redirect_uri') ?? ''
      const appUrl = isWebUri(uri) ? originOf(uri) : undefined
      return { kind: 'answered', client, email: session.user.email, appUrl }
    }

    const grantId = await createOpenIdGrant(tx, {
      userId: session.user.id,
      clientId,
      sessionId: session.id,
      scope,
      amr: methodsOf(session).join(' '),
      waysIn: session.waysIn.join(' '),
      expiresAt: fromNow(app.sessions.lifetimes.absolute),
    })
    return { kind: 'granted', grantId, sid: await joinAppSession(tx, session, clientId) }
  })
}
