import type { Keyring } from '~/base/keyring'
import { LIFETIMES } from '~/base/limits'
import { fromNow, hasExpired } from '~/base/time'
import { newId } from '~/base/tokens'
import type { Grant, Tx } from '~/db/database'

/** Choosing the password after a typed code, or passing the second factor after the first. */
export type GrantPurpose = 'signup' | 'reset' | 'second-factor'

export interface NewGrant extends Pick<Grant, 'target' | 'subject' | 'browser' | 'redirectTo'> {
  purpose: GrantPurpose
  passwordHash?: string
  proof?: 'password' | 'provider' | 'inbox'
  waysIn?: string
  takeBackId?: string
  leftOut?: string
}

/** A grant lets the browser that gave a proof use the next page, once and within ten minutes. */
export class Grants {
  constructor(private readonly keyring: Keyring) {}

  async give(tx: Tx, grant: NewGrant): Promise<void> {
    const id = newId()
    const { purpose, target, subject, browser, passwordHash, proof, waysIn } = grant
    const redirectTo = grant.redirectTo && this.keyring.seal(grant.redirectTo, id)
    const expiresAt = fromNow(LIFETIMES.grant)
    await tx.grant.create({
      data: {
        id,
        purpose,
        target,
        subject,
        browser,
        redirectTo,
        passwordHash,
        proof,
        waysIn,
        takeBackId: grant.takeBackId,
        leftOut: grant.leftOut,
        expiresAt,
      },
    })
  }

  /** The browser's newest live grant that matches. An `id` tells two tabs apart. */
  async find(
    tx: Tx,
    match: { browser: string; purpose?: GrantPurpose; id?: string; target?: string },
  ): Promise<Grant | undefined> {
    const grant = await tx.grant.findFirst({
      where: { ...match, expiresAt: { gt: new Date() } },
      orderBy: { expiresAt: 'desc' },
    })
    if (!grant || hasExpired(grant.expiresAt)) return undefined
    return {
      ...grant,
      redirectTo: grant.redirectTo && this.keyring.open(grant.redirectTo, grant.id),
    }
  }

  async spend(tx: Tx, { id }: Grant): Promise<boolean> {
    const { count } = await tx.grant.deleteMany({ where: { id, expiresAt: { gt: new Date() } } })
    return count === 1
  }
}
