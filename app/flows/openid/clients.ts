// What an operator can do about OpenID clients and the keys that sign their tokens.
import { findClient, storeClient, type Client } from '~/accounts/openid/clients'
import { endGrantsOfNonMembers, TOKEN_LIFETIME } from '~/accounts/openid/grants'
import { addSigningKey, generateSigningKey, listSigningKeys } from '~/accounts/openid/signing-keys'
import { OperatorError } from '~/base/errors'
import { fromNow, HOUR } from '~/base/time'
import type { Tx } from '~/db/database'
import { findUriProblem, isWebUri, suitsNativeApp } from '~/input/openid'
import type { Services } from '../services'

/** Clients cache the published keys, so they get this long to learn of a new one. */
const PUBLISH_AHEAD = HOUR

function* findProblems(client: Client): Generator<string> {
  const uris = [...client.redirectUris, ...client.postLogoutUris]
  if (client.loginUri) uris.push(client.loginUri)
  for (const uri of uris) {
    const problem = findUriProblem(uri)
    if (problem) yield `"${uri}" ${problem}.`
    else if (client.secretHash && !isWebUri(uri))
      yield `"${uri}" is for a native app, which cannot keep a secret. Make the client public.`
    else if (!suitsNativeApp(uri) && !uris.every(isWebUri))
      yield `"${uri}" cannot be combined with a native app's scheme. Add a second client.`
  }
}

export async function saveClient(tx: Tx, client: Client): Promise<void> {
  const problems = [...findProblems(client)]
  if (problems.length > 0) throw new OperatorError(problems.join('\n'))
  await storeClient(tx, client)
  if (client.groups.length > 0) await endGrantsOfNonMembers(tx, client.id, client.groups)
}

/** The first client brings the first signing key. */
export async function addClient(app: Services, client: Client): Promise<void> {
  const key = await generateSigningKey(app.keyring)
  await app.db.write(async (tx) => {
    if (await findClient(tx, client.id))
      throw new OperatorError(`A client with the id "${client.id}" exists already.`)
    await saveClient(tx, client)
    if ((await listSigningKeys(tx)).length === 0)
      await addSigningKey(tx, key, new Date(), new Date())
  })
}

/** The old key stays as long as a session can last: apps present old ID tokens to sign out. */
export async function rotateSigningKey(
  app: Services,
  { atOnce }: { atOnce: boolean },
): Promise<{ id: string; signsFrom: Date; oldKeysUntil: Date }> {
  const key = await generateSigningKey(app.keyring)
  const overlap = Math.max(app.sessions.lifetimes.absolute, TOKEN_LIFETIME)
  const signsFrom = fromNow(atOnce ? 0 : PUBLISH_AHEAD)
  const oldKeysUntil = fromNow(atOnce ? 0 : PUBLISH_AHEAD + overlap)
  await app.db.write((tx) => addSigningKey(tx, key, signsFrom, oldKeysUntil))
  return { id: key.id, signsFrom, oldKeysUntil }
}
