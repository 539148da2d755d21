// Back-channel logout: telling a client that a session which it used has ended.
import { deleteAppSession, listEndedAppSessions } from '~/accounts/openid/app-sessions'
import { findClient } from '~/accounts/openid/clients'
import { signWith } from '~/accounts/openid/jwt'
import { listSigningKeys } from '~/accounts/openid/signing-keys'
import { LIFETIMES } from '~/base/limits'
import { inSeconds, SECOND } from '~/base/time'
import { newId } from '~/base/tokens'
import type { LogoutRequest } from '~/delivery/transports/backchannel-logout'
import type { Services } from '../services'

const BATCH = 50
const EVENT = 'http://schemas.openid.net/event/backchannel-logout'

/** Moves the sessions that have ended into the outbox. Each client has a lane, so none waits for another. */
export async function queueLogouts({ db, outbox }: Services, stop: AbortSignal): Promise<void> {
  while (!stop.aborted && (await db.read((tx) => listEndedAppSessions(tx, 1))).length > 0)
    await db.write(
      async (tx) => {
        for (const ended of await listEndedAppSessions(tx, BATCH)) {
          await deleteAppSession(tx, ended)
          const { id: sid, userId: sub, clientId } = ended
          if (!(await findClient(tx, clientId))?.backchannelLogoutUri) continue
          const content = { subject: 'Logout', text: JSON.stringify({ sub, sid }), html: '' }
          const message = { ...content, template: 'logout', channel: 'logout' } as const
          await outbox.queue(tx, clientId, message, undefined, { lane: `client ${clientId}` })
        }
      },
      { lock: 'logouts' },
    )
}

/** For each try, since a token lasts two minutes, and the operator may have corrected the URI. */
export async function prepareLogout(
  { db, keyring, site }: Pick<Services, 'db' | 'keyring' | 'site'>,
  clientId: string,
  queued: string,
): Promise<LogoutRequest | undefined> {
  const [client, [key]] = await db.read(
    async (tx) => [await findClient(tx, clientId), await listSigningKeys(tx)] as const,
  )
  if (!client?.backchannelLogoutUri || !key) return undefined
  const iat = inSeconds(new Date())
  const token = await signWith(keyring, key, 'logout+jwt', {
    ...(JSON.parse(queued) as object),
    iss: site.url,
    aud: clientId,
    iat,
    exp: iat + LIFETIMES.logoutToken / SECOND,
    jti: newId(),
    events: { [EVENT]: {} },
  })
  return { name: client.name, uri: client.backchannelLogoutUri, token }
}
