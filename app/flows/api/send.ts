// Starting a verification for an API key, sending it again, and cancelling it.
import { countMessage, findKeyName } from '~/accounts/api-keys'
import { refuse, type Outcome, type Refusal } from '~/base/outcome'
import { hashToken, newId } from '~/base/tokens'
import type { Tx } from '~/db/database'
import { charge } from '~/db/ledger'
import { laneOfKey } from '~/delivery/lanes'
import { apiMail, apiText } from '~/delivery/templates/codes'
import { parseAddress } from '~/input/address'
import { tidyLine } from '~/input/name'
import { parsePhone } from '~/input/phone'
import { parseRedirect } from '~/input/redirect'
import { findApiRequest, storeApiRequest } from '~/verification/api-requests'
import type { Secrets } from '~/verification/issuer'
import { endVerifications } from '~/verification/pending'
import { findLinkFor } from '../changes/take-back-links'
import { checkCanMail } from '../rules/address-policy'
import { keyBudget, messageKindFor, waitForKey } from '../rules/send-limits'
import type { Services } from '../services'
import { codeDetails } from '../story'
import {
  checkNotLocked,
  checkOpen,
  describeVerification,
  descriptionOf,
  findVerification,
  viewVerification,
  type Found,
  type Viewed,
} from './verification'

export interface StartRequest {
  to: string
  reference?: string | null
  description?: string | null
  language?: string | null
  /** False if the language is only that of a header, which a repeat of the request may change. */
  namesLanguage?: boolean
  redirectUrl?: string | null
  /** The host that a text binds its code to, if not ours. Null for none. */
  smsHost?: string | null
  /** Puts a link into the mail. A link proves the inbox, but not who asked. */
  link?: boolean | null
  idempotencyKey?: string
}

async function parseRecipient(
  { policy }: Services,
  typed: string,
): Promise<Outcome<{ value: string }>> {
  const isNumber = /\p{Nd}/u.test(typed) && !/[@＠\p{L}]/u.test(typed.replace(/^\s*tel:/i, ''))
  if (isNumber)
    return policy.smsCountries ? parsePhone(typed, policy.smsCountries) : refuse('texts-off')
  const address = parseAddress(typed)
  return (address.ok && checkCanMail(policy, address.value)) || address
}

async function queueMessage(
  app: Services,
  tx: Tx,
  { issued, request: { keyId, language, smsHost, hasLink } }: Found,
  secrets: Secrets,
  resends?: string,
): Promise<Refusal | undefined> {
  const kind = messageKindFor(issued.target)
  const waitMs = await waitForKey(tx, keyId, issued.target)
  const refusal = waitMs
    ? refuse('daily-limit', { waitMs })
    : await countMessage(tx, keyId, kind, app.policy.keyLimits[kind])
  if (refusal) return refusal

  await charge(tx, keyBudget(keyId, issued.target))
  const brand = { ...app.site, t: app.languages.translator(language) }
  const takeBack = await findLinkFor(app, tx, issued.target)
  const { link, ...code } = codeDetails(app, issued, secrets)
  const details = {
    ...code,
    link: hasLink ? link : undefined,
    takeBack,
    smsHost,
    action: descriptionOf(issued),
    client: await findKeyName(tx, keyId),
  }
  const message = (kind === 'mails' ? apiMail : apiText)(brand, details)
  await app.outbox.queue(tx, issued.target, message, issued, {
    requested: true,
    lane: laneOfKey(keyId),
    resends,
  })
  return undefined
}

/** A repeat of a request with the same idempotency key returns the first one, and sends nothing. */
export async function startVerification(
  app: Services,
  keyId: string,
  start: StartRequest,
): Promise<Viewed> {
  const { to, reference = null, language = null, redirectUrl, idempotencyKey: header } = start
  const recipient = await parseRecipient(app, to)
  if (!recipient.ok) return recipient
  const target = recipient.value
  const redirectTo = parseRedirect(redirectUrl, app.site)
  if (redirectUrl && !redirectTo) return refuse('redirect-not-allowed')
  const idempotencyKey = header ? hashToken(`${keyId} ${header}`) : null
  const smsHost = start.smsHost === undefined ? null : (start.smsHost ?? '')
  const description = tidyLine(start.description ?? '')
  const details = description && JSON.stringify({ description })
  const hasLink = !!start.link
  // An option that is not given stays out of the hash, so a new option changes no stored hash.
  const options = [smsHost, details, hasLink || null].filter((value) => value !== null)
  const hashIn = (language: string | null) =>
    hashToken(JSON.stringify([target, reference, language, redirectTo, ...options]))
  const bodyHash = hashIn(language)
  const draft = await app.issuer.draft('api', target, keyId)

  return app.db.write(
    async (tx) => {
      const earlier = idempotencyKey && (await findApiRequest(tx, 'idempotencyKey', idempotencyKey))
      if (earlier)
        return earlier.bodyHash === hashIn(start.namesLanguage ? language : earlier.language)
          ? viewVerification(app, tx, earlier.id)
          : refuse('idempotency-mismatch')

      // No browser has this value, so the code of one verification never approves another.
      const codeRequest = {
        purpose: 'api',
        target,
        subject: keyId,
        browser: newId(),
        redirectTo,
        language,
        details,
      } as const
      const result = await app.issuer.issue(tx, codeRequest, draft)
      if (!result.ok) return result
      const { issued, secrets } = result
      const { id, createdAt } = issued
      const request = {
        id,
        keyId,
        reference,
        language,
        smsHost,
        hasLink,
        idempotencyKey,
        bodyHash,
        createdAt,
        approvedBy: null,
      }
      await storeApiRequest(tx, request)
      const refusal = await queueMessage(app, tx, { issued, request }, secrets)
      return refusal ?? { ok: true, view: await describeVerification(app, tx, { issued, request }) }
    },
    { lock: target },
  )
}

/** Sends the same message, and does not extend its code. */
export function resendVerification(app: Services, id: string, keyId?: string): Promise<Viewed> {
  return app.db.write(async (tx) => {
    const found = await findVerification(app, tx, id, keyId)
    if (!found.ok) return found
    const closed = checkOpen(found.issued) ?? (await checkNotLocked(tx, found.issued))
    const result = closed ?? (await app.issuer.repeat(tx, found.issued))
    if (!result.ok) return result
    return (await queueMessage(app, tx, found, result.secrets, id)) ?? viewVerification(app, tx, id)
  })
}

export function cancelVerification(app: Services, id: string, keyId: string): Promise<Viewed> {
  return app.db.write(async (tx) => {
    const found = await findVerification(app, tx, id, keyId)
    if (!found.ok) return found
    if (found.issued.state === 'spent') return refuse('used')
    if (!checkOpen(found.issued)) await endVerifications(tx, [id])
    return viewVerification(app, tx, id)
  })
}
