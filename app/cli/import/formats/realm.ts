// Finds the realm of a Keycloak export: around the users, or in a file of its own beside theirs.
import { existsSync } from 'node:fs'
import { SourceRecord } from '../rows/record'
import { readText } from './text'
import { readAroundUsers } from './json-document'

export async function readRealm(
  file: string,
  start: string,
  encoding?: string,
): Promise<SourceRecord | undefined> {
  const ownFile = file.replace(/(-federated)?-users-\d+\.json$/, '-realm.json')
  const isBeside = ownFile !== file && existsSync(ownFile)
  if (!isBeside && !/"realm"\s*:/i.test(start)) return undefined
  const found = await readAroundUsers(readText(isBeside ? ownFile : file, encoding))
  const realm = SourceRecord.of(Array.isArray(found) ? found[0] : found)
  const hasMore = ['groups', 'roles', 'identityProviders'].some((key) => realm.value(key))
  return hasMore ? realm : undefined
}
