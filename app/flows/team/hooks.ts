// Calls the hooks of the configuration. A hook runs only for someone who has proved who they are,
// so it cannot show a stranger whether an address has an account.
import type { Logger } from 'pino'
import { groupsOf } from '~/accounts/groups'
import type { User } from '~/accounts/users'
import type {
  HookEvent,
  HookUser,
  InTransaction,
  OutsideTransaction,
  Text,
  UserFields,
} from '~/base/config'
import { HookError, isHookError, messageOf } from '~/base/errors'
import { LIFETIMES } from '~/base/limits'
import { refuse, type Outcome, type Refusal } from '~/base/outcome'
import { SECOND } from '~/base/time'
import type { Tx } from '~/db/database'
import { textIn } from '~/i18n/own-text'
import { setFields } from './operator-fields'
import { fieldsOf } from './fields'
import { sendMail } from './own-mail'
import type { Services, Visitor } from '../services'

type Hooks = Required<Services['config']['hooks']>
type Input<Name extends keyof Hooks> = Parameters<Hooks[Name]>[0]
type Tools = InTransaction<UserFields, Tx>

export async function toHookUser(app: Services, tx: Tx, user: User): Promise<HookUser> {
  const { id, email, name, language } = user
  return { id, email, name, language, groups: await groupsOf(tx, id), fields: fieldsOf(app, user) }
}

async function withinTime(name: keyof Hooks, work: () => unknown): Promise<unknown> {
  let timer: NodeJS.Timeout | undefined
  const late = new Promise((_, reject) => {
    const error = new Error(`it took more than ${LIFETIMES.hook / SECOND} seconds`)
    timer = setTimeout(reject, LIFETIMES.hook, error)
  })
  try {
    return await Promise.race([work(), late])
  } catch (cause) {
    throw new HookError(`The hook ${name} failed: ${messageOf(cause)}`, { cause })
  } finally {
    clearTimeout(timer)
  }
}

/** Logs a hook's failure and turns it into a refusal. It throws any other error again. */
export function refuseIfHookFailed(log: Logger, error: unknown): Refusal {
  if (!isHookError(error)) throw error
  log.error({ err: error.cause }, error.message)
  return refuse('hook-failed')
}

function call({ config }: Services, name: keyof Hooks, input: object): unknown {
  return config.hooks[name]?.(input as never)
}

function sentenceOf(result: unknown): Text | undefined {
  return (result as { refuse?: Text } | null | undefined)?.refuse
}

export function runOutside<Name extends 'beforeSignup' | 'beforeSignIn' | 'claims'>(
  app: Services,
  name: Name,
  input: Omit<Input<Name>, 'db'>,
): Promise<unknown> {
  const db: OutsideTransaction<Tx>['db'] = app.db
  return withinTime(name, () => call(app, name, { ...input, db }))
}

/** Calls `onEvent`, and returns whether it succeeded. A failure is logged. */
export async function runOnEvent(app: Services, event: HookEvent): Promise<boolean> {
  try {
    await withinTime('onEvent', () => call(app, 'onEvent', event))
    return true
  } catch (error) {
    refuseIfHookFailed(app.log.child({ eventId: event.id, type: event.type }), error)
    return false
  }
}

/** Asks a hook whether a step may go on. `tx` is rolled back meanwhile, and the step runs again. */
export function checkHookAllows<Name extends 'beforeSignup' | 'beforeSignIn'>(
  app: Services,
  tx: Tx,
  name: Name,
  input: Omit<Input<Name>, 'db' | 'language' | 'ip' | 'userAgent'>,
  { t, ip, userAgent }: Visitor,
): Refusal | undefined {
  if (!app.config.hooks[name]) return undefined
  const whole = { ...input, language: t.language, ip, userAgent } as unknown as Input<Name>
  const result = app.db.outside(tx, name, () => runOutside(app, name, whole))
  if (result === undefined || result === null || result === true) return undefined
  const sentence = sentenceOf(result)
  // The hook returned `false`, a bare sentence or the like. Its author did not mean to let the person in.
  if (!sentence && (typeof result !== 'object' || 'refuse' in result))
    throw new HookError(`The hook ${name} must return nothing, or { refuse: 'a sentence' }`)
  return sentence
    ? refuse('hook', { detail: textIn(sentence, t.language) || t('error.refusedTitle') })
    : undefined
}

/** Makes the tools for a hook. Their promises go into `started`, in case the hook does not await them. */
function toolsFor(
  app: Services,
  tx: Tx,
  name: keyof Hooks,
  user: User,
  started: Promise<void>[],
): Tools {
  function orThrow(tool: string, work: Promise<Outcome>): Promise<void> {
    const done = work.then((outcome) => {
      if (outcome.ok) return
      const { field, reason, detail } = outcome
      const cause = reason === 'operator' ? detail : reason
      throw new Error([tool, field, cause].filter(Boolean).join(': '))
    })
    started.push(done)
    done.catch(() => undefined)
    return done
  }
  const logFailure = (err: unknown) =>
    app.log.error({ err }, `The hook ${name} failed in afterCommit`)
  return {
    tx,
    sendMail: (mail) => orThrow('sendMail', sendMail(app, tx, mail)),
    setFields: (values) => orThrow('setFields', setFields(app, tx, user.id, values)),
    afterCommit: (work) =>
      app.db.afterCommit(tx, () => void Promise.resolve().then(work).catch(logFailure)),
  }
}

export async function runInTransaction<
  Name extends 'afterSignup' | 'afterInvitation' | 'beforeErase' | 'exportData',
>(
  app: Services,
  tx: Tx,
  name: Name,
  user: User,
  more?: Omit<Input<Name>, keyof Tools | 'user'>,
): Promise<unknown> {
  if (!app.config.hooks[name]) return undefined
  const input = { ...more, user: await toHookUser(app, tx, user) }
  return app.db.lend(tx, (lent) =>
    withinTime(name, async () => {
      const started: Promise<void>[] = []
      const result = await call(app, name, {
        ...input,
        ...toolsFor(app, lent, name, user, started),
      })
      await Promise.all(started)
      if (sentenceOf(result)) throw new Error('only beforeSignup and beforeSignIn can refuse')
      return result
    }),
  )
}
