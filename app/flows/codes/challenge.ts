// Asks a signup to solve a challenge while bots are at work.
import { messageOf } from '~/base/errors'
import { refuse, type Outcome, type Refusal } from '~/base/outcome'
import type { Services, Visitor } from '../services'

const EVENTS = {
  'challenge-needed': 'challenged',
  'challenge-failed': 'failed',
  'signups-paused': 'paused',
} as const

async function checkSolution(
  app: Services,
  { ip }: Visitor,
  target: string,
  solution?: string,
): Promise<Outcome<{ solved?: string }>> {
  if (!solution || !(await app.db.read((tx) => app.bots.judge(tx, ip))).isFlood) return { ok: true }
  try {
    const solved = await (await app.bots.challenger()).verify(solution, target, ip)
    return solved ? { ok: true, solved } : refuse('challenge-failed')
  } catch (error) {
    app.log.error({ error: messageOf(error) }, 'A challenge could not be checked')
    return refuse('challenge-down')
  }
}

/**
 * Runs `send`, whose transaction decides whether a challenge must be solved. Checking a solution
 * and making a challenge are slow, so they happen before and after that transaction.
 */
export async function withChallenge<Done>(
  app: Services,
  visitor: Visitor,
  target: string,
  solution: string | undefined,
  send: (solved?: string) => Promise<Outcome<Done>>,
): Promise<Outcome<Done>> {
  const checked = await checkSolution(app, visitor, target, solution)
  const outcome: Outcome<Done> | Refusal = checked.ok ? await send(checked.solved) : checked
  if (outcome.ok) {
    if (checked.ok && checked.solved) app.bots.emit('event', 'solved')
    return outcome
  }
  if (outcome.reason in EVENTS)
    app.bots.emit('event', EVENTS[outcome.reason as keyof typeof EVENTS])
  if (outcome.reason !== 'challenge-needed') return outcome
  return { ...outcome, challenge: await (await app.bots.challenger()).create(target) }
}
