// Tells when bots are using our forms to mail strangers: many requests that nobody goes on to
// prove. Nothing here looks at whether an address has an account.
import { EventEmitter } from 'node:events'
import type { Logger } from 'pino'
import { refuse, type Refusal } from '~/base/outcome'
import { ago, HOUR, isWithinLast, MINUTE, SECOND, until } from '~/base/time'
import { hashToken } from '~/base/tokens'
import type { Tx } from '~/db/database'
import { charge, chargeOnce } from '~/db/ledger'
import { sql } from '~/db/sql'
import type { Challenger } from './challenger'

/** A count that is this far from the limit cannot reach it while it is being reused. */
const REUSE = { distance: 500, times: 100, ms: SECOND }
const SOLVED = 'challenge'
/** So that one machine cannot buy up all solutions, a network gets a tenth of them. */
const NETWORK = { share: 0.1, least: 10 }

export interface BotOptions {
  unprovedPerHour: number
  solvedPerHour: number
  loadChallenger(): Promise<Challenger>
  /** Names the network of an IP address, as the rate limits do. */
  networkOf(ip: string): string
}

export const BOT_EVENTS = ['withheld', 'challenged', 'solved', 'failed', 'paused'] as const

export class BotGuard extends EventEmitter<{ event: [(typeof BOT_EVENTS)[number]] }> {
  #last = { count: 0, at: 0, uses: 0 }
  #wasFlood = false
  #pauseLoggedAt = 0
  #challenger?: Promise<Challenger>

  constructor(
    readonly options: BotOptions,
    private readonly log: Logger,
  ) {
    super()
  }

  challenger(): Promise<Challenger> {
    return (this.#challenger ??= this.options.loadChallenger())
  }

  /** In the last hour, on all servers. */
  async countUnproved(tx: Tx): Promise<number> {
    const [row] = await tx.$direct.query<{ asks: number | bigint | null }>(
      sql`SELECT sum(asks) AS asks FROM "Verification" WHERE "askedAt" > ${ago(HOUR)}`,
    )
    return Number(row?.asks ?? 0)
  }

  async isFlood(tx: Tx): Promise<boolean> {
    const limit = this.options.unprovedPerHour
    const isReusable =
      Math.abs(this.#last.count - limit) > REUSE.distance &&
      isWithinLast(REUSE.ms, this.#last.at) &&
      this.#last.uses++ < REUSE.times
    if (!isReusable) this.#last = { count: await this.countUnproved(tx), at: Date.now(), uses: 0 }
    const isFlood = this.#last.count >= limit
    if (isFlood !== this.#wasFlood) this.#logChange((this.#wasFlood = isFlood))
    return isFlood
  }

  /** How long until a solved challenge admits a signup again, from any network. */
  waitForCeiling(tx: Tx): Promise<number> {
    return this.#wait(tx, SOLVED, this.options.solvedPerHour)
  }

  /** Uses up a right solution for one signup mail. It counts for an hour, unless that is proved. */
  async spend(
    tx: Tx,
    solved: string,
    verificationId: string,
    ip: string,
  ): Promise<Refusal | undefined> {
    const { solvedPerHour, networkOf } = this.options
    const network = `${SOLVED}:${hashToken(networkOf(ip))}`
    const forAll = await this.waitForCeiling(tx)
    if (forAll) this.#logPause()
    const share = Math.max(NETWORK.least, Math.ceil(solvedPerHour * NETWORK.share))
    const waitMs = Math.max(forAll, await this.#wait(tx, network, share))
    if (waitMs) return refuse('signups-paused', { waitMs })
    if (!(await chargeOnce(tx, hashToken(solved), SOLVED, verificationId)))
      return refuse('challenge-failed')
    await charge(tx, network, verificationId)
    return undefined
  }

  async #wait(tx: Tx, budget: string, limit: number): Promise<number> {
    const [last] = await tx.$direct.query<{ createdAt: Date }>(sql`
      SELECT c."createdAt" FROM "Charge" c JOIN "Verification" v ON v.id = c.about
      WHERE c.budget = ${budget} AND c."createdAt" > ${ago(HOUR)} AND v.state <> 'spent'
      ORDER BY c."createdAt" DESC LIMIT 1 OFFSET ${limit - 1}`)
    return last ? until(last.createdAt) + HOUR : 0
  }

  #logChange(isFlood: boolean): void {
    const details = { unproved: this.#last.count }
    if (!isFlood) return this.log.info(details, 'Unproved requests are below their limit again')
    this.log.warn(
      details,
      'Unproved requests have reached UNPROVED_MAILS_PER_HOUR. Signup asks for a challenge, and "no account" mails are not sent',
    )
  }

  #logPause(): void {
    if (isWithinLast(MINUTE, this.#pauseLoggedAt)) return
    this.#pauseLoggedAt = Date.now()
    this.log.error('Signups by mail are refused: bots have used up SOLVED_CHALLENGES_PER_HOUR')
  }
}
