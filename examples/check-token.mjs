import { createRemoteJWKSet, jwtVerify } from 'jose'

const { ISSUER: issuer, API_URL: audience } = process.env
const keys = createRemoteJWKSet(new URL(`${issuer}/oidc/jwks`))

export async function checkToken(authorization, scope) {
  const token = /^Bearer (.+)/i.exec(authorization)?.[1]
  const { payload } = await jwtVerify(token, keys, { issuer, audience, typ: 'at+jwt' })
  if (!payload.scope?.split(' ').includes(scope)) throw new Error(`The token lacks ${scope}`)
  return payload
}
