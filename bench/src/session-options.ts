// What a session check costs with bound sessions and with user fields, beside one with neither.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { exportJWK, generateKeyPair, SignJWT } from 'jose'
import { call, expectAnswer } from './http'
import type { Compared, Setup } from './measure'
import { compare, rateOver, type Side } from './rounds'
import { ACCOUNTS, installOurs, PASSWORD, scratch, type Seeder, type Server } from './servers'
import {
  accountPicker,
  checkSession,
  headersFor,
  inTurn,
  postForm,
  seededSessions,
  type SignedIn,
} from './work'

const FIELDS = {
  company: { type: 'text', label: 'Company', required: true },
  size: { type: 'choice', label: 'Team size', options: ['small', 'large'] },
  news: { type: 'checkbox', label: 'Send me product news' },
  terms: { type: 'consent', label: 'I accept the terms', url: '/terms', version: '1' },
  plan: { type: 'choice', label: 'Plan', options: ['free', 'pro'], setBy: 'operator' },
}

const seedFields: Seeder = (sqlite) => {
  const terms = { version: '1', acceptedAt: new Date().toISOString() }
  const values = { company: 'Example Ltd', size: 'small', news: true, terms, plan: 'pro' }
  sqlite.prepare('UPDATE User SET fieldValues = ?').run(JSON.stringify(values))
}

/** Signs in, and registers a key for the session as a browser does. */
async function bindSession(server: Server, email: string): Promise<SignedIn> {
  const { headers, cookie } = expectAnswer(
    await postForm(server, '/login', { email, password: PASSWORD }),
    303,
  )
  const offer = String(headers['secure-session-registration'])
  const [, path = '', challenge = ''] = /path="(.+)";challenge="(.+)"/.exec(offer) ?? []
  const { publicKey, privateKey } = await generateKeyPair('ES256')
  const proof = await new SignJWT({ jti: challenge })
    .setProtectedHeader({ alg: 'ES256', typ: 'dbsc+jwt', jwk: await exportJWK(publicKey) })
    .sign(privateKey)
  const sent = { ...headersFor(server), cookie, 'secure-session-response': proof }
  const stamp = expectAnswer(await call(server.port, path, sent, ''), 200).cookie
  return { cookie: `${cookie}; ${stamp}`, email }
}

function checking(server: Server, sessions: SignedIn[]): Side {
  const next = inTurn(sessions)
  return [server, () => checkSession(server, next())]
}

export async function sessionOptions({ sink, plan }: Setup): Promise<Compared> {
  const CONFIG_FILE = join(scratch, 'fields.mjs')
  writeFileSync(CONFIG_FILE, `export default ${JSON.stringify({ fields: FIELDS })}`)
  const plain = await (await installOurs(sink, ACCOUNTS))()
  const bound = await (await installOurs(sink, ACCOUNTS))({ DEVICE_BOUND_SESSIONS: 'true' })
  const withFields = await (
    await installOurs(sink, ACCOUNTS, { seedMore: seedFields })
  )({ CONFIG_FILE })

  const seeded = seededSessions(accountPicker(plain))
  const boundSessions: SignedIn[] = []
  for (const { email } of seeded) boundSessions.push(await bindSession(bound, email))
  const cookie = seeded[0]?.cookie ?? ''
  expectAnswer(await call(withFields.port, '/api/session', { cookie }), 200, 'Example Ltd')

  const sides = await compare(
    {
      Plain: checking(plain, seeded),
      'Bound sessions': checking(bound, boundSessions),
      'Five fields': checking(withFields, seeded),
    },
    plan,
  )
  await Promise.all([plain, bound, withFields].map((server) => server.stop()))
  return {
    results: { 'session-check with options': sides },
    others: {
      'session-check, bound over plain': rateOver(sides['Bound sessions'], sides.Plain),
      'session-check, five fields over plain': rateOver(sides['Five fields'], sides.Plain),
    },
  }
}
