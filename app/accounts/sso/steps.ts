// What a sign-in at an identity provider keeps between requests. Only its own browser finds it.
import type { Keyring } from '~/base/keyring'
import { LIFETIMES } from '~/base/limits'
import { fromNow } from '~/base/time'
import type { Tx } from '~/db/database'
import type { NewIdentity } from './identities'
import type { Checks, ProviderId } from './provider'

interface Payloads {
  /** The browser is at the provider. */
  redirect: {
    providerId: ProviderId
    /** Removed when the browser comes back, since they work once. */
    checks?: Checks
    /** In milliseconds. */
    startedAt: number
    redirectTo: string | null
    /** The account to link to, if this is no sign-in. */
    linkTo?: string
  }
  /** It has come back with an identity that no account has linked. */
  identity: { identity: NewIdentity; email?: string; name: string | null }
}

type Kind = keyof Payloads

export type UnlinkedIdentity = Payloads['identity']

export class SsoSteps {
  constructor(private readonly keyring: Keyring) {}

  async store<K extends Kind>(
    tx: Tx,
    row: { id: string; kind: K; browser: string },
    payload: Payloads[K],
    lifetime = LIFETIMES.providerStep,
  ): Promise<void> {
    const sealed = this.keyring.seal(JSON.stringify(payload), row.id)
    await tx.ssoStep.create({
      data: { ...row, payload: sealed, expiresAt: fromNow(lifetime) },
    })
  }

  /** The browser's newest that matches. */
  async find<K extends Kind>(
    tx: Tx,
    match: { id?: string; kind: K; browser: string },
  ): Promise<(Payloads[K] & { id: string }) | undefined> {
    const row = await tx.ssoStep.findFirst({
      where: { ...match, expiresAt: { gt: new Date() } },
      orderBy: { expiresAt: 'desc' },
    })
    if (!row) return undefined
    return { ...(JSON.parse(this.keyring.open(row.payload, row.id)) as Payloads[K]), id: row.id }
  }

  async update(tx: Tx, { id, ...payload }: Payloads[Kind] & { id: string }): Promise<void> {
    const data = { payload: this.keyring.seal(JSON.stringify(payload), id) }
    await tx.ssoStep.updateMany({ where: { id }, data })
  }

  async forgetIdentities(tx: Tx, browser: string): Promise<void> {
    await tx.ssoStep.deleteMany({ where: { browser, kind: 'identity' } })
  }

  async delete(tx: Tx, { id }: { id: string }): Promise<void> {
    await tx.ssoStep.deleteMany({ where: { id } })
  }
}
