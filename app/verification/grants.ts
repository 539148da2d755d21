import type { Keyring } from '~/base/keyring'
import { LIFETIMES } from '~/base/limits'
import { pick } from '~/base/objects'
import { fromNow, hasExpired } from '~/base/time'
import { newId } from '~/base/tokens'
import type { Grant, Tx } from '~/db/database'

/** Choosing the password after a typed code, or passing the second factor after the first. */
export type GrantPurpose = 'signup' | 'reset' | 'second-factor'

export interface NewGrant extends Pick<Grant, 'target' | 'subject' | 'browser' | 'redirectTo'> {
  /** That of the verification that it follows, which outlives it and tells what became of it. */
  id?: string
  purpose: GrantPurpose
  passwordHash?: string
  /** For a signup, `link` is a proof of the inbox that nobody typed. */
  proof?: 'password' | 'provider' | 'inbox' | 'link'
  waysIn?: string
  takeBackId?: string
  leftOut?: string
}

interface Match {
  browser: string
  purpose?: GrantPurpose
  id?: string
}

const MOST_LISTED = 20

/** A grant lets the browser that gave a proof use the next page, once and within ten minutes. */
export class Grants {
  constructor(private readonly keyring: Keyring) {}

  async give(tx: Tx, grant: NewGrant): Promise<Grant> {
    const { id = newId(), redirectTo } = grant
    const stored = await tx.grant.create({
      data: {
        id,
        ...pick(grant, 'purpose', 'target', 'subject', 'browser'),
        ...pick(grant, 'passwordHash', 'proof', 'waysIn', 'takeBackId', 'leftOut'),
        redirectTo: redirectTo && this.keyring.seal(redirectTo, id),
        expiresAt: fromNow(LIFETIMES.grant),
      },
    })
    return { ...stored, redirectTo }
  }

  /** The browser's live grants that match, newest first. An `id` tells two tabs apart. */
  async list(tx: Tx, match: Match, most = MOST_LISTED): Promise<Grant[]> {
    const grants = await tx.grant.findMany({
      where: { ...match, expiresAt: { gt: new Date() } },
      orderBy: { expiresAt: 'desc' },
      take: most,
    })
    return grants
      .filter(({ expiresAt }) => !hasExpired(expiresAt))
      .map((grant) => ({
        ...grant,
        redirectTo: grant.redirectTo && this.keyring.open(grant.redirectTo, grant.id),
      }))
  }

  async find(tx: Tx, match: Match): Promise<Grant | undefined> {
    return (await this.list(tx, match, 1))[0]
  }

  async spend(tx: Tx, { id }: Grant): Promise<boolean> {
    const { count } = await tx.grant.deleteMany({ where: { id, expiresAt: { gt: new Date() } } })
    return count === 1
  }
}
