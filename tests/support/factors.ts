import { createHash, createPrivateKey, generateKeyPairSync, randomBytes, sign } from 'node:crypto'
import { isoCBOR } from '@simplewebauthn/server/helpers'
import { URI } from 'otpauth'

/** An independent authenticator app, set up from the link on the page. */
export function authenticatorFrom(page) {
  const totp = URI.parse(page.dom.querySelector('a[href^="otpauth:"]').getAttribute('href'))
  return (steps = 0) => totp.generate({ timestamp: Date.now() + steps * 30_000 })
}

export function recoveryCodesOn(page) {
  return page.dom.querySelectorAll('.recovery-codes code').map((code) => code.text)
}

export async function turnOnAuthenticator(client, path = '/account/two-factor') {
  const setup = await client.get(path)
  const codeAt = authenticatorFrom(setup)
  return { codeAt, recoveryCodes: recoveryCodesOn(await setup.submit({ code: codeAt() })) }
}

/** Returns the recovery codes, if it made any. */
export async function turnOnPasskeysOnly(client) {
  if ((await client.get('/passkeys-only')).text.includes('You keep the recovery codes')) {
    await client.post('/passkeys-only', { intent: 'on' })
    return []
  }
  const page = await client.post('/passkeys-only', { intent: 'codes' })
  const isOn = page.has('offer') && (await page.submit({ intent: 'on' })).path === '/account'
  return isOn ? recoveryCodesOn(page) : []
}

/** A passkey in software, for tests that need no browser. */
export function newPasskey(url, saved) {
  const { origin } = new URL(url)
  const privateKey = saved
    ? createPrivateKey({ key: saved.key, format: 'jwk' })
    : generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey
  const jwk = privateKey.export({ format: 'jwk' })
  const rawId = saved ? Buffer.from(saved.id, 'base64url') : randomBytes(16)
  const sha256 = (data) => createHash('sha256').update(data).digest()
  const encode = (bytes) => Buffer.from(bytes).toString('base64url')
  const id = encode(rawId)

  async function begin(client, ceremony, type, { verified = true, at = origin }) {
    const { options } = JSON.parse((await client.get(`/passkey-options/${ceremony}`)).html)
    const flags = 0x01 | (verified ? 0x04 : 0) | (ceremony === 'add' ? 0x40 : 0)
    return {
      clientData: JSON.stringify({ type, challenge: options.challenge, origin: at }),
      authData: Buffer.concat([sha256(new URL(origin).hostname), Buffer.from([flags, 0, 0, 0, 0])]),
    }
  }
  const wrap = (response) =>
    JSON.stringify({ id, rawId: id, type: 'public-key', clientExtensionResults: {}, response })

  const passkey = {
    id,
    key: jwk,
    async add(client, how = {}) {
      const { clientData, authData } = await begin(client, 'add', 'webauthn.create', how)
      const bytes = (text) => new Uint8Array(Buffer.from(text, 'base64url'))
      const key = isoCBOR.encode(
        new Map([
          [1, 2],
          [3, -7],
          [-1, 1],
          [-2, bytes(jwk.x)],
          [-3, bytes(jwk.y)],
        ]),
      )
      const attested = new Uint8Array(
        Buffer.concat([authData, Buffer.alloc(16), Buffer.from([0, 16]), rawId, key]),
      )
      const attestation = isoCBOR.encode(
        new Map([
          ['fmt', how.format ?? 'none'],
          ['attStmt', how.statement ?? new Map()],
          ['authData', attested],
        ]),
      )
      const credential = wrap({
        clientDataJSON: encode(clientData),
        attestationObject: encode(attestation),
      })
      return client.post('/account/passkeys', { intent: 'add', credential })
    },
    async answer(client, how = {}) {
      const { clientData, authData } = await begin(client, 'sign-in', 'webauthn.get', how)
      const signature = sign('sha256', Buffer.concat([authData, sha256(clientData)]), privateKey)
      const credential = wrap({
        clientDataJSON: encode(clientData),
        authenticatorData: encode(authData),
        signature: encode(signature),
      })
      return { intent: 'passkey', credential }
    },
    signIn: async (client, how) => client.post('/login', await passkey.answer(client, how)),
  }
  return passkey
}
