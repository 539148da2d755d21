import { expect, test } from 'vitest'
import { readHash } from '~/accounts/hash-formats/read-hash'
import { PasswordHasher } from '~/accounts/password-hasher'
import { FIREBASE, foreignHashes } from '../support/import'

const KEY = `${'A'.repeat(43)}=`
const firebase = (n = 14) =>
  `$fbscrypt$v=1,n=${n},r=8,p=1,ss=${FIREBASE.separator},sk=${FIREBASE.signerKey}$${FIREBASE.salt}$${FIREBASE.hash}`

function aspNet(digest, iterations, saltLength = 16, keyLength = 32) {
  const head = Buffer.alloc(13, 1)
  for (const [index, value] of [digest, iterations, saltLength].entries())
    head.writeUInt32BE(value, 1 + 4 * index)
  return Buffer.concat([head, Buffer.alloc(16 + keyLength)]).toString('base64')
}

test("Firebase's published example matches its password and no other", async () => {
  const hash = readHash(firebase())
  expect([await hash.matches(FIREBASE.password), await hash.matches('other')]).toEqual([
    true,
    false,
  ])
})

test.each([
  `$pbkdf2-sha512$i=2500001$AAAA$${KEY}`,
  // A key of two blocks doubles the work.
  `$pbkdf2-sha256$i=3000001$AAAA$${'A'.repeat(86)}`,
  aspNet(2, 2 ** 32 - 1),
  firebase(18),
  `$P$I${'.'.repeat(30)}`,
  `$wp$2y$16$${'.'.repeat(53)}`,
])('%s is too costly', (text) => {
  expect(readHash(text).overLimit).toMatch(/over/)
})

test.each([
  ['an empty key', '$pbkdf2-sha256$i=1$AAAA$='],
  ['a key of one byte', '$pbkdf2-sha256$i=1$AAAA$AA'],
  ['no iterations', aspNet(1, 0)],
  ['a salt that takes up the key', aspNet(1, 1000, 48)],
  ['an unknown digest', aspNet(3, 1000)],
  ['half a Firebase key', firebase().slice(0, -44)],
])('a hash with %s is none', (_, text) => {
  expect(readHash(text)).toBeUndefined()
})

test('the sample of each hash costs the same, and has nothing of its salt or key', () => {
  for (const text of [firebase(), ...foreignHashes.map(({ hash }) => hash)]) {
    const { kind, cost, sample } = readHash(text)
    expect(readHash(sample())).toMatchObject({ kind, cost })
    expect(sample()).not.toContain(text.slice(-12))
  }
})

test("a WordPress password works as it did in WordPress's form, which trims it and escapes quotes", async () => {
  const hasher = new PasswordHasher({ memoryCost: 19456, timeCost: 2 })
  const isRight = async (typed, hash) =>
    (await hasher.verify(typed, hash, { imported: true })).right
  // By class-phpass.php of WordPress 6.1, for: it\'s mine
  const hash = '$P$BXe2e.esCNH7/eDMyEN21WAgUPujQ1/'
  expect([await isRight(" it's mine ", hash), await isRight('its mine', hash)]).toEqual([
    true,
    false,
  ])
})
