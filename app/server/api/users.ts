import * as z from 'zod'
import type { Actor } from '~/accounts/admin/audit-log'
import { countMessage, type ApiKey } from '~/accounts/api-keys'
import { groupsOfEach } from '~/accounts/groups'
import { findUserEvenIfDeleted, listUsers, type User } from '~/accounts/users'
import { ACCOUNT } from '~/base/limits'
import { isRefusal, refuse, type Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { checkAddressAllowed } from '~/flows/address-policy'
import { changeAccount, replaceGroups, type AccountChange } from '~/flows/admin/accounts'
import { changeFields } from '~/flows/fields/operator'
import { fieldsOf } from '~/flows/fields/store'
import { invite } from '~/flows/joining/invite'
import type { Services } from '~/flows/services'
import { parseAddress } from '~/input/address'
import { asProperty } from '~/input/fields/values'
import { GROUP_NAME_RULE, parseGroup } from '~/input/group'
import { endpoint, type AnyEndpoint, type Call } from './endpoint'
import { language, moment, text } from './fields'

type Answer = Promise<Outcome<{ view: object }>>

const fieldValues = z.record(
  text(100),
  z.union([
    z.string(),
    z.boolean(),
    z.strictObject({ version: z.string(), acceptedAt: moment }),
    z.null(),
  ]),
)

const user = z
  .object({
    id: z.string(),
    email: z.string(),
    emailVerified: z
      .boolean()
      .meta({ description: 'False for an imported address that is not proved yet.' }),
    name: z.string().nullable(),
    phone: z.string().nullable(),
    language: z.string().nullable(),
    groups: z.array(z.string()),
    fields: fieldValues
      .optional()
      .meta({ description: 'Those that the configuration declares, if any.' }),
    disabled: z.boolean(),
    deleted: z
      .boolean()
      .meta({ description: 'True while a take-back link can still restore a deleted account.' }),
    createdAt: moment,
  })
  .meta({ title: 'User' })

const listQuery = z.strictObject({
  email: text(1000).optional().meta({ description: 'Only the account with this address, if any.' }),
  deleted: z
    .enum(['true', 'false'])
    .optional()
    .meta({ description: 'Lists the deleted accounts that can still be restored instead.' }),
  cursor: z
    .base64url()
    .max(400)
    .optional()
    .meta({ description: 'The nextCursor of the page before.' }),
  limit: z.coerce.number().int().min(1).max(200).default(50),
})

const groupName = text(100).refine(parseGroup, `A group's name has ${GROUP_NAME_RULE}`)

async function describeUsers(app: Services, tx: Tx, users: User[]): Promise<object[]> {
  const groups = await groupsOfEach(
    tx,
    users.map(({ id }) => id),
  )
  return users.map(
    ({
      id,
      email,
      name,
      phone,
      language,
      disabledAt,
      deletedAt,
      createdAt,
      unverifiedSince,
      fieldValues,
    }) => {
      return {
        id,
        email,
        emailVerified: !unverifiedSince,
        name,
        phone,
        language,
        groups: groups.get(id),
        ...asProperty(fieldsOf(app, { fieldValues })),
        disabled: !!disabledAt,
        deleted: !!deletedAt,
        createdAt,
      }
    },
  )
}

async function viewUser(app: Services, tx: Tx, id: string): Answer {
  const found = await findUserEvenIfDeleted(tx, { id })
  const [view] = found ? await describeUsers(app, tx, [found]) : []
  return view ? { ok: true, view } : refuse('not-found')
}

async function list(
  app: Services,
  tx: Tx,
  { email, deleted, cursor = '', limit }: z.output<typeof listQuery>,
): Answer {
  if (email !== undefined) {
    // A "+" that was not escaped in the query arrives as a space.
    const address = parseAddress(email.trim().replace(/(?<=^[^\s<]*) (?=[^\s<]*@)/, '+'))
    if (!address.ok) return address
    const found = await findUserEvenIfDeleted(tx, { email: address.value })
    return {
      ok: true,
      view: { users: await describeUsers(app, tx, found ? [found] : []), nextCursor: null },
    }
  }
  const after = Buffer.from(cursor, 'base64url').toString().replaceAll('\0', '')
  const found = await listUsers(tx, after, limit + 1, { deleted: deleted === 'true' })
  const last = found.length > limit ? found[limit - 1] : undefined
  const nextCursor = last ? Buffer.from(last.email).toString('base64url') : null
  return {
    ok: true,
    view: { users: await describeUsers(app, tx, found.slice(0, limit)), nextCursor },
  }
}

function actorOf({ id, name }: ApiKey): Actor {
  return { kind: 'key', id, name }
}

async function sendInvitation({ app, key, input, language }: Call<{ email: string }>): Answer {
  const address = parseAddress(input.email)
  if (!address.ok) return address
  const email = address.value
  const refusal = await checkAddressAllowed(app.policy, email, { isNew: true })
  if (refusal) return refusal
  return app.db.write(async (tx) => {
    const sent =
      (await countMessage(tx, key.id, 'mails', app.policy.keyLimits.mails)) ??
      (await invite(app, tx, actorOf(key), email, language))
    return sent.ok ? { ok: true, view: { email, expiresAt: sent.expiresAt } } : sent
  })
}

/** Answers with the account as it is afterwards, or as it was if it is gone. */
function change<Input>(
  apply: (app: Services, tx: Tx, actor: Actor, user: User, input: Input) => Promise<unknown>,
): (call: Call<Input>) => Answer {
  return ({ app, key, id, input }) =>
    app.db.write(async (tx) => {
      const [found, before] = [await findUserEvenIfDeleted(tx, { id }), await viewUser(app, tx, id)]
      if (!found) return before
      const applied = await apply(app, tx, actorOf(key), found, input)
      if (isRefusal(applied)) return applied
      const after = await viewUser(app, tx, id)
      return after.ok ? after : before
    })
}

function changeBy(name: AccountChange): (call: Call<undefined>) => Answer {
  return change((app, tx, actor, found) => changeAccount(app, tx, actor, found, name))
}

const aboutOne = { scope: 'users', output: user } as const

export const userEndpoints: AnyEndpoint[] = [
  endpoint({
    name: 'listUsers',
    summary: 'List the accounts in order of address, or find one by its address',
    method: 'get',
    path: '/users',
    scope: 'users',
    input: listQuery,
    output: z.object({ users: z.array(user), nextCursor: z.string().nullable() }),
    run: ({ app, input }) => app.db.read((tx) => list(app, tx, input)),
  }),
  endpoint({
    name: 'inviteUser',
    summary: 'Mail an invitation, or mail an open one again',
    method: 'post',
    path: '/users/invitations',
    scope: 'users',
    input: z.strictObject({ email: text(1000), language }),
    output: z.object({ email: z.string(), expiresAt: moment }),
    status: 201,
    run: sendInvitation,
  }),
  endpoint({
    ...aboutOne,
    name: 'getUser',
    summary: 'Get an account',
    method: 'get',
    path: '/users/{id}',
    run: ({ app, id }) => app.db.read((tx) => viewUser(app, tx, id)),
  }),
  endpoint<{ fields: Record<string, unknown> }>({
    ...aboutOne,
    name: 'updateUser',
    summary: 'Set some of its fields. Null clears one',
    method: 'patch',
    path: '/users/{id}',
    input: z.strictObject({ fields: fieldValues }),
    run: change((app, tx, actor, found, { fields }) => changeFields(app, tx, actor, found, fields)),
  }),
  endpoint({
    ...aboutOne,
    name: 'disableUser',
    summary: 'Sign it out and refuse every way in',
    method: 'post',
    path: '/users/{id}/disable',
    run: changeBy('disable'),
  }),
  endpoint({
    ...aboutOne,
    name: 'enableUser',
    summary: 'Let it in again',
    method: 'post',
    path: '/users/{id}/enable',
    run: changeBy('enable'),
  }),
  endpoint({
    ...aboutOne,
    name: 'signOutUser',
    summary: 'End all its sessions',
    method: 'post',
    path: '/users/{id}/sign-out',
    run: changeBy('sign-out'),
  }),
  endpoint<{ groups: string[] }>({
    ...aboutOne,
    name: 'setUserGroups',
    summary: 'Replace its groups',
    method: 'put',
    path: '/users/{id}/groups',
    input: z.strictObject({ groups: z.array(groupName).max(ACCOUNT.groups) }),
    run: change((app, tx, actor, found, { groups }) =>
      replaceGroups(
        app,
        tx,
        actor,
        found,
        groups.flatMap((name) => parseGroup(name) ?? []),
      ),
    ),
  }),
  endpoint({
    ...aboutOne,
    name: 'deleteUser',
    summary: 'Erase it at once',
    method: 'delete',
    path: '/users/{id}',
    run: changeBy('delete'),
  }),
]
