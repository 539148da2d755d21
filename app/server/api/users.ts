import * as z from 'zod'
import type { Actor } from '~/accounts/admin/audit-log'
import { countMessage } from '~/accounts/api-keys'
import { groupsOf, groupsOfEach } from '~/accounts/groups'
import { findUserEvenIfDeleted, listUsers, placeOf, type User } from '~/accounts/users'
import { pick } from '~/base/objects'
import { isRefusal, refuse, type Outcome } from '~/base/outcome'
import type { Tx } from '~/db/database'
import { changeAccount, type AccountChange } from '~/flows/admin/accounts'
import { inviteAsOperator } from '~/flows/admin/invite'
import { changeProfile, createAccountFor, type Profile } from '~/flows/admin/profile'
import { replaceGroups } from '~/flows/changes/groups'
import { checkAddressAllowed } from '~/flows/rules/address-policy'
import type { Services } from '~/flows/services'
import { fieldsOf } from '~/flows/team/fields'
import { parseAddress } from '~/input/address'
import { asProperty } from '~/input/fields/values'
import { endpoint, type Call, type Endpoint } from './endpoint'
import { moment, text } from './fields'
import { groups, invitation, listQuery, profile, user } from './user-schemas'

type Answer = Promise<Outcome<{ view: object }>>

async function describeUsers(app: Services, tx: Tx, users: User[]): Promise<object[]> {
  const groups = await groupsOfEach(
    tx,
    users.map(({ id }) => id),
  )
  return users.map((user) => ({
    ...pick(user, 'id', 'email', 'name', 'username', 'phone', 'language', 'createdAt'),
    emailVerified: !user.unverifiedSince,
    groups: groups.get(user.id),
    ...asProperty(fieldsOf(app, user)),
    disabled: !!user.disabledAt,
    deleted: !!user.deletedAt,
  }))
}

async function viewUser(app: Services, tx: Tx, id: string): Answer {
  const found = await findUserEvenIfDeleted(tx, { id })
  const [view] = found ? await describeUsers(app, tx, [found]) : []
  return view ? { ok: true, view } : refuse('not-found')
}

async function list(
  app: Services,
  tx: Tx,
  { email, group, deleted, cursor = '', limit }: z.output<typeof listQuery>,
): Answer {
  if (email !== undefined) {
    // A "+" that was not escaped in the query arrives as a space.
    const address = parseAddress(email.trim().replace(/(?<=^[^\s<]*) (?=[^\s<]*@)/, '+'))
    if (!address.ok) return address
    const found = await findUserEvenIfDeleted(tx, { email: address.value })
    const isWanted = found && (!group || (await groupsOf(tx, found.id)).includes(group))
    return {
      ok: true,
      view: { users: await describeUsers(app, tx, isWanted ? [found] : []), nextCursor: null },
    }
  }
  const after = Buffer.from(cursor, 'base64url').toString().replaceAll('\0', '')
  const found = await listUsers(tx, after, limit + 1, { deleted: deleted === 'true', group })
  const last = found.length > limit ? found[limit - 1] : undefined
  const nextCursor = last ? Buffer.from(placeOf(last)).toString('base64url') : null
  return {
    ok: true,
    view: { users: await describeUsers(app, tx, found.slice(0, limit)), nextCursor },
  }
}

function toProfile({ languages }: Services, { name, language, ...rest }: Profile): Profile {
  return {
    ...rest,
    name: name === '' ? null : name,
    language: language && (languages.match(language) ?? null),
  }
}

function create({
  app,
  actor,
  input: { email, ...given },
}: Call<Profile & { email: string }>): Answer {
  return app.db.write(async (tx) => {
    const address = parseAddress(email)
    const made = address.ok
      ? await createAccountFor(app, tx, actor, address.value, toProfile(app, given))
      : address
    return made.ok ? viewUser(app, tx, made.user.id) : made
  })
}

async function sendInvitation({
  app,
  keyId,
  actor,
  input,
  language,
}: Call<z.output<typeof invitation>>): Answer {
  const address = parseAddress(input.email)
  if (!address.ok) return address
  const email = address.value
  const refusal = await checkAddressAllowed(app.policy, email, { isNew: true })
  if (refusal) return refusal
  return app.db.write(async (tx) => {
    const sent =
      (await countMessage(tx, keyId, 'mails', app.policy.keyLimits.mails)) ??
      (await inviteAsOperator(app, tx, actor, email, language, {
        groups: input.groups,
        redirectTo: input.redirectUrl,
      }))
    return sent.ok ? { ok: true, view: { email, expiresAt: sent.expiresAt } } : sent
  })
}

/** Answers with the account as it is afterwards, or as it was if it is gone. */
function change<Input>(
  apply: (app: Services, tx: Tx, actor: Actor, user: User, input: Input) => Promise<unknown>,
): (call: Call<Input>) => Answer {
  return ({ app, actor, id, input }) =>
    app.db.write(async (tx) => {
      const found = await findUserEvenIfDeleted(tx, { id })
      const before = await viewUser(app, tx, id)
      if (!found) return before
      const applied = await apply(app, tx, actor, found, input)
      if (isRefusal(applied)) return applied
      const after = await viewUser(app, tx, id)
      return after.ok ? after : before
    })
}

function changeBy(name: AccountChange): (call: Call<unknown>) => Answer {
  return change((app, tx, actor, found) => changeAccount(app, tx, actor, found, name))
}

const aboutOne = { scope: 'users', output: user } as const

/** Declares a post without a body, to the path that is named for its change. */
function action<Name extends string>(
  kind: AccountChange,
  name: Name,
  summary: string,
): Endpoint<Name, `/users/{id}/${AccountChange}`, never, typeof user> {
  const path = `/users/{id}/${kind}` as const
  return endpoint({ ...aboutOne, name, summary, method: 'post', path, run: changeBy(kind) })
}

export const userEndpoints = [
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
    ...aboutOne,
    name: 'createUser',
    summary: 'Make an account without a password. It is sent no mail',
    method: 'post',
    path: '/users',
    input: z.strictObject({
      email: text(1000),
      emailVerified: z
        .boolean()
        .optional()
        .describe(
          'True only if you have verified it. Otherwise a mailed code comes before its first session.',
        ),
      ...profile,
    }),
    status: 201,
    run: create,
  }),
  endpoint({
    name: 'inviteUser',
    summary: 'Mail an invitation, or mail an open one again',
    method: 'post',
    path: '/users/invitations',
    scope: 'users',
    input: invitation,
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
  endpoint({
    ...aboutOne,
    name: 'updateUser',
    summary: 'Change what you give, and nothing else',
    method: 'patch',
    path: '/users/{id}',
    input: z.strictObject({ emailVerified: z.literal(true).optional(), ...profile }),
    run: change((app, tx, actor, found, given: Profile) =>
      changeProfile(app, tx, actor, found, toProfile(app, given)),
    ),
  }),
  action('disable', 'disableUser', 'Sign it out and refuse every way in'),
  action('enable', 'enableUser', 'Let it in again'),
  action('sign-out', 'signOutUser', 'End all its sessions'),
  endpoint({
    ...aboutOne,
    name: 'setUserGroups',
    summary: 'Replace its groups',
    method: 'put',
    path: '/users/{id}/groups',
    input: z.strictObject({ groups }),
    run: change((app, tx, actor, found, { groups }: { groups: string[] }) =>
      replaceGroups(app, tx, actor, found, groups),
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
