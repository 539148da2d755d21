import { randomBytes } from 'node:crypto'
import { existsSync, linkSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { OperatorError } from '~/base/errors'
import { Keyring } from '~/base/keyring'
import { newId } from '~/base/tokens'
import type { Database } from '~/db/database'
import { admitKeyring, isSealed, WRONG_SECRET } from '~/db/sealing-keys'
import type { Settings } from './settings'
import { secrets } from './settings/values'

export function secretFile({ DATA_DIR }: Settings): string {
  return join(DATA_DIR, 'secret')
}

/** The file appears whole or not at all, and of two processes starting together one wins. */
function generateSecret(file: string): void {
  const draft = `${file}.${newId()}`
  writeFileSync(draft, `${randomBytes(32).toString('base64url')}\n`, { mode: 0o600, flush: true })
  try {
    linkSync(draft, file)
  } catch (error) {
    if (!existsSync(file)) throw error
  } finally {
    rmSync(draft)
  }
}

async function secretsOnDisk(file: string, db: Database): Promise<string[]> {
  // A new secret could open nothing in a database that has been used.
  if (!existsSync(file) && !(await isSealed(db))) generateSecret(file)
  if (!existsSync(file)) throw new OperatorError(WRONG_SECRET)
  const { data, error } = secrets.safeParse(readFileSync(file, 'utf8'))
  if (!data)
    throw new OperatorError(`${file} stands in for APP_SECRET: ${error.issues[0]?.message}`)
  return data
}

export async function openKeyring(settings: Settings, db: Database): Promise<Keyring> {
  const keyring = new Keyring(
    settings.APP_SECRET ?? (await secretsOnDisk(secretFile(settings), db)),
  )
  await admitKeyring(db, keyring)
  return keyring
}
