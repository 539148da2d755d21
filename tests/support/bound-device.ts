// What Chromium does by itself for a bound session.
import { createPrivateKey, createPublicKey } from 'node:crypto'
import { exportJWK, generateKeyPair, SignJWT } from 'jose'

/** From the answer that set the session's cookie. */
export function challengeIn({ headers }) {
  return /challenge="(.*)"/.exec(headers.get('secure-session-registration'))?.[1]
}

export async function newDevice(alg = 'ES256') {
  const { privateKey } = await generateKeyPair(alg, { extractable: true })
  return restoreDevice({ key: await exportJWK(privateKey) })
}

/** `id` and `key` are all of a device that goes into JSON. */
export function restoreDevice({ id, key }) {
  const privateKey = createPrivateKey({ key, format: 'jwk' })
  const jwk = createPublicKey(privateKey).export({ format: 'jwk' })
  const alg = key.kty === 'RSA' ? 'RS256' : 'ES256'
  const device = {
    id,
    key,
    sign: (jti) =>
      new SignJWT({ jti }).setProtectedHeader({ alg, typ: 'dbsc+jwt', jwk }).sign(privateKey),
    async register(client, challenge) {
      const headers = { 'secure-session-response': await device.sign(challenge) }
      const answer = await client.post('/auth/device/register', {}, { headers })
      if (answer.status === 200) device.id = JSON.parse(answer.html).session_identifier
      return answer.status
    },
    post(client, id, proof) {
      const headers = {
        'sec-secure-session-id': id,
        ...(proof && { 'secure-session-response': `"${proof}"` }),
      }
      return client.post('/auth/device/refresh', {}, { headers })
    },
    async prove(client, id = device.id) {
      const asked = await device.post(client, id)
      return device.sign(asked.headers.get('secure-session-challenge')?.split('"')[1])
    },
    refresh: async (client, id = device.id) =>
      device.post(client, id, await device.prove(client, id)),
  }
  return device
}
