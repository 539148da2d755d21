// Accepts a token from the browser in place of a mailed code. It makes the same verification, and
// spends it at once.
import { refuse, type Refusal } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { chargeOnce } from '~/db/ledger'
import type { PurposeName } from '~/verification/purposes'
import { lockFor, type CodeRequest } from '~/verification/rows'
import { redeem } from './enter-code'
import { findInvitationLinks } from '../changes/open-invitations'
import { findLinkFor } from '../changes/take-back-links'
import type { Services, Step, Visitor } from '../services'
import { codeDetails } from '../story'

const PURPOSES: PurposeName[] = ['signup', 'sign-in', 'reset']

type Request = Pick<CodeRequest, 'purpose' | 'target' | 'redirectTo'>

/** This is a refusal, so that it rolls the verification back. */
type NotUsed = Refusal & { problem: string }

const notUsed = (problem: string): NotUsed => ({ ...refuse('unknown'), problem })

async function prove(
  app: Services,
  tx: Tx,
  visitor: Visitor,
  request: Request,
): Promise<Step | NotUsed> {
  const story = app.stories[request.purpose]
  const subject = (await story.subjectOf?.(app, tx, request.target, visitor)) ?? null
  if (subject !== null && typeof subject !== 'string') return subject
  // The owner may have lost the notice, and only a mail can repeat its link.
  if (await findLinkFor(app, tx, request.target))
    return notUsed('the address has an open take-back link')

  const { browser, t } = visitor
  const codeRequest = { ...request, subject, browser, language: t.language }
  const { issued, secrets } = await app.issuer.issueUnsent(tx, codeRequest)
  // The story alone decides who gets a code, so a token can do no more than one.
  const invitations = await findInvitationLinks(app, tx, request.target)
  const details = { ...codeDetails(app, issued, secrets), invitations }
  const mail = await story.compose?.(app, tx, issued, details, { ...app.site, t })
  if (!mail?.hasCode) return notUsed(`the mail for this address is "${mail?.template}"`)
  return redeem(app, tx, { issued: { ...issued, byToken: true } }, visitor)
}

/** Proves the address by the token. If the mail must go out as usual, it logs why and returns nothing. */
export async function proveByToken(
  app: Services,
  visitor: Visitor,
  { purpose, target, redirectTo }: Request,
  token?: string,
): Promise<Step | undefined> {
  if (!app.emailTokens || !PURPOSES.includes(purpose)) return undefined
  const checked = token
    ? await app.emailTokens.check(token, target, visitor.browser)
    : { problem: 'the browser sent none' }
  const request = { purpose, target, redirectTo }
  const outcome =
    'problem' in checked
      ? checked
      : await app.db.write(async (tx) => {
          const spend = (tx: Tx) => chargeOnce(tx, checked.nonceId, 'email-token')
          if (!(await spend(tx))) return notUsed('its nonce has been used')
          await app.db.evenIfRefused(tx, async (tx) => void (await spend(tx)))
          return prove(app, tx, visitor, request)
        }, lockFor(request))
  if (!('problem' in outcome)) return outcome
  app.log.info({ purpose }, `No email token was accepted: ${outcome.problem}`)
  return undefined
}
