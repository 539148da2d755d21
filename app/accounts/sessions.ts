import type { FieldValues, UserFields } from '~/base/config'
import type { Keyring } from '~/base/keyring'
import { ACCOUNT } from '~/base/limits'
import { isEmpty } from '~/base/objects'
import { ago, hasExpired, MINUTE } from '~/base/time'
import { hashToken, newToken } from '~/base/tokens'
import type { Database, Session as Row, Tx, User } from '~/db/database'
import { insert, update } from '~/db/direct'
import { sql } from '~/db/sql'
import { missingFields, valuesOf } from '~/input/fields/values'
import type { Device } from './device'
import { isOnItsDevice } from './device-bound/stamp'

/** Last use is recorded this coarsely, so that nearly every check is a single read. */
const TOUCH_INTERVAL = 5 * MINUTE

/** The strongest thing that was proved to start a session. `remembered` has skipped the authenticator. */
export type SessionProof =
  FirstFactor | 'passkey' | 'second-factor' | 'recovery-code' | 'remembered'

/** A first factor is a proof after which an authenticator is asked for. */
export type FirstFactor = 'password' | 'provider' | 'inbox'

const SECOND_FACTOR_PROOFS: SessionProof[] = ['passkey', 'second-factor', 'recovery-code']

export interface Session {
  id: string
  /** When its owner last proved who they are: every proof starts a new session. */
  createdAt: Date
  lastUsedAt: Date
  /** The hash of the cookie that tells browsers apart. */
  browser: string | null
  proof: SessionProof
  /** Set if the proof is a second factor, or has skipped it. */
  firstFactor: FirstFactor | null
  /** True if a settled passkey opened it, or if it made the account by a link or a provider. */
  strong: boolean
  /** The keys of the ways in that opened it, such as a linked account and an authenticator. */
  waysIn: string[]
  /** The keys of the authenticators and passkeys that it set up. */
  factorsAdded: string[]
  /** True once the console's link was opened in it, or in the session that it replaced. */
  openedConsole: boolean
  /** True if it used an authenticator, a recovery code or a passkey, at sign-in or to set it up. */
  passedSecondFactor: boolean
  /** The address whose inbox it proved, if any. The account may have moved since. */
  provedEmail: string | null
  /** True if the account has turned every other way in off. */
  passkeysOnly: boolean
  /** The account's language. */
  language: string | null
  /** Null only while the import that made the account is running. */
  username: string | null
  /** The account's groups, in order of name. */
  groups: string[]
  /** True until the person has given the fields that the account lacked at this sign-in. */
  lacksFields: boolean
  user: { id: string; email: string; name: string | null; fields: FieldValues }
}

/** What opened a session: a way in, by its key, or a proof of the account's inbox. */
export type Opener = { key: string } | 'inbox'

/** The browser of each session that was ended. */
export type EndedBrowsers = (string | null)[]

/** True if a settled passkey opened it. */
export function isByPasskey({ strong, proof }: Session): boolean {
  return strong && proof === 'passkey'
}

export interface SessionLifetimes {
  idle: number
  absolute: number
}

type Listed = Device & Pick<Session, 'id' | 'createdAt' | 'lastUsedAt'> & { boundAt: Date | null }
/** A session's row with what `find` reads of its account. */
type Joined = Omit<Row, 'userAgent' | 'ip' | 'deviceKey' | 'deviceProofs'> &
  Pick<Session, 'proof' | 'firstFactor'> &
  Pick<User, 'email' | 'name' | 'language' | 'username' | 'fieldValues' | 'passkeysOnlySince'> & {
    groupNames: string | null
  }

export class Sessions {
  readonly #touching = new Set<string>()

  constructor(
    private readonly db: Database,
    private readonly keyring: Keyring,
    private readonly fields: UserFields,
    readonly lifetimes: SessionLifetimes,
  ) {}

  /** Starts a session, and returns the token for its cookie. Only the token's hash is stored. */
  async start(
    tx: Tx,
    userId: string,
    { userAgent, ip, browser }: Device & { browser?: string },
    proved?: Pick<Session, 'proof' | 'firstFactor' | 'provedEmail' | 'strong' | 'waysIn'> & {
      askedFields?: boolean
      openedConsole?: boolean
    },
  ): Promise<string> {
    const token = newToken()
    const now = new Date()
    await insert(tx, 'Session', {
      id: hashToken(token),
      userId,
      browser,
      userAgent,
      ip,
      createdAt: now,
      lastUsedAt: now,
      ...proved,
      waysIn: proved?.waysIn.join(' '),
    })
    return token
  }

  async find(tx: Tx, token: string, deviceStamps?: string[]): Promise<Session | undefined> {
    const [row] = await tx.$direct.query<Joined>(sql`
      SELECT s.id, s."createdAt", s."lastUsedAt", s.browser, s.proof, s."firstFactor", s."provedEmail",
        s.strong, s."waysIn", s."factorAdded", s."factorAddedAt", s."askedFields", s."userId",
        s."openedConsole", s."deviceId", s."boundAt", u.email, u.name, u.language, u.username, u."fieldValues",
        u."passkeysOnlySince",
        (SELECT string_agg("groupName", ',') FROM "Membership" WHERE "userId" = u.id) AS "groupNames"
      FROM "Session" s JOIN "User" u ON u.id = s."userId"
      WHERE s.id = ${hashToken(token)} AND u."disabledAt" IS NULL`)
    if (!row || !isOnItsDevice(this.keyring, row, deviceStamps)) return undefined
    await tx.$lock(row.email)
    const { id, createdAt, lastUsedAt, proof, provedEmail, userId, email, name, language } = row
    const { idle, absolute } = this.lifetimes
    if (hasExpired(lastUsedAt, idle) || hasExpired(createdAt, absolute)) return undefined
    const passedSecondFactor = SECOND_FACTOR_PROOFS.includes(proof) || !!row.factorAddedAt
    const user = { id: userId, email, name, fields: valuesOf(this.fields, row.fieldValues) }
    const groups = row.groupNames?.split(',').sort() ?? []
    return {
      id,
      createdAt,
      lastUsedAt,
      browser: row.browser,
      proof,
      firstFactor: row.firstFactor,
      strong: !!row.strong,
      waysIn: row.waysIn ? row.waysIn.split(' ') : [],
      factorsAdded: row.factorAdded?.split(' ') ?? [],
      openedConsole: !!row.openedConsole,
      passedSecondFactor,
      provedEmail,
      passkeysOnly: !!row.passkeysOnlySince,
      language,
      username: row.username,
      groups,
      lacksFields: !!row.askedFields && !isEmpty(missingFields(this.fields, user.fields)),
      user,
    }
  }

  /** Records a new factor. With `letsIn`, removing that factor ends this session. */
  async recordFactorAdded(tx: Tx, session: Session, key: string, letsIn: boolean): Promise<void> {
    const data = {
      factorAddedAt: new Date(),
      factorAdded: [...session.factorsAdded, key].slice(-ACCOUNT.passkeys).join(' '),
      waysIn: letsIn ? [...session.waysIn, key].join(' ') : undefined,
    }
    await tx.session.updateMany({ where: { id: session.id }, data })
  }

  /** Clears the missing-fields flag on all of the account's sessions. */
  async recordFieldsGiven(tx: Tx, userId: string): Promise<void> {
    await tx.session.updateMany({
      where: { userId, askedFields: true },
      data: { askedFields: null },
    })
  }

  async recordConsoleOpened(tx: Tx, { id }: Session): Promise<void> {
    await tx.session.updateMany({ where: { id }, data: { openedConsole: true } })
  }

  async recordBrowser(tx: Tx, { id }: Session, browser: string): Promise<void> {
    await tx.session.updateMany({ where: { id }, data: { browser } })
  }

  /** Returns a new token for the session. The old one stops working. */
  async renewToken(tx: Tx, { id, user }: Session): Promise<string> {
    const token = newToken()
    const sessionId = hashToken(token)
    await tx.session.updateMany({ where: { id }, data: { id: sessionId } })
    await tx.takeBack.updateMany({ where: { userId: user.id, sessionId: id }, data: { sessionId } })
    return token
  }

  /** Notes a use in the background. A database that cannot be written to signs nobody out. */
  touch({ id, lastUsedAt }: Session): void {
    const interval = Math.min(TOUCH_INTERVAL, this.lifetimes.idle / 10)
    if (lastUsedAt > ago(interval) || this.#touching.has(id)) return
    this.#touching.add(id)
    void this.db
      .write((tx) => update(tx, 'Session', { lastUsedAt: new Date() }, sql`id = ${id}`), {
        lock: `session ${id}`,
      })
      .catch(() => undefined)
      .finally(() => this.#touching.delete(id))
  }

  list(tx: Tx, userId: string, most?: number): Promise<Listed[]> {
    const { idle, absolute } = this.lifetimes
    return tx.session.findMany({
      where: { userId, lastUsedAt: { gt: ago(idle) }, createdAt: { gt: ago(absolute) } },
      orderBy: { lastUsedAt: 'desc' },
      take: most,
    })
  }

  async endByToken(tx: Tx, token: string): Promise<void> {
    await tx.session.deleteMany({ where: { id: hashToken(token) } })
  }

  /** Ends a browser's earlier session. If it was the same account's, its apps stay signed in. */
  async replace(tx: Tx, earlierToken: string, token: string, userId: string): Promise<void> {
    const where = { sessionId: hashToken(earlierToken), userId }
    const sessionId = hashToken(token)
    await tx.openIdGrant.updateMany({ where, data: { sessionId } })
    await tx.appSession.updateMany({ where, data: { sessionId, signedInAt: new Date() } })
    await this.endByToken(tx, earlierToken)
  }

  /** Revokes the account's sessions, or all `except` one, and all its OpenID tokens. */
  async end(tx: Tx, userId: string, { except }: { except?: string } = {}): Promise<number> {
    await tx.openIdGrant.deleteMany({ where: { userId } })
    return (await tx.session.deleteMany({ where: { userId, id: { not: except } } })).count
  }

  /** Revokes another session of the same account, with its OpenID tokens. */
  async endOne(tx: Tx, id: string, spared: Session): Promise<EndedBrowsers> {
    const userId = spared.user.id
    const other = { equals: id, not: spared.id }
    await tx.openIdGrant.deleteMany({ where: { userId, sessionId: other } })
    return this.#delete(tx, { userId, id: other })
  }

  /** Revokes the sessions and OpenID tokens that `opener` opened, but not those of `spared`. */
  async endOpenedBy(tx: Tx, opener: Opener, spared: Session): Promise<EndedBrowsers> {
    const userId = spared.user.id
    const other = { not: spared.id }
    const byKey = opener === 'inbox' ? undefined : { waysIn: { contains: opener.key } }
    const session = { id: other, ...(byKey ?? { provedEmail: { not: null } }) }
    // A token can outlive its session.
    const token = byKey ?? { amr: { contains: 'email' } }
    await tx.openIdGrant.deleteMany({
      where: {
        userId,
        OR: [{ session }, { ...token, sessionId: other }, { ...token, sessionId: null }],
      },
    })
    if (opener !== 'inbox')
      // A session that only set it up goes on, but no longer counts as having passed a factor.
      await tx.session.updateMany({
        where: { userId, id: other, factorAdded: { contains: opener.key } },
        data: { factorAdded: null, factorAddedAt: null },
      })
    return this.#delete(tx, { userId, ...session })
  }

  async #delete(tx: Tx, where: { userId: string; id: object }): Promise<EndedBrowsers> {
    const ended = await tx.session.findMany({ where, select: { browser: true } })
    await tx.session.deleteMany({ where })
    return ended.map(({ browser }) => browser)
  }
}
