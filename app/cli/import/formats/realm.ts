// Finds the realm of a Keycloak export: around the users, or in a file of its own beside theirs.
import { existsSync } from 'node:fs'
import { SourceRecord } from '../rows/record'
import { readJsonObjects } from './json-document'
import { readText } from './text'

export async function readRealm(
  file: string,
  encoding?: string,
): Promise<SourceRecord | undefined> {
  const realmFile = file.replace(/(-federated)?-users-\d+\.json$/, '-realm.json')
  const text = readText(existsSync(realmFile) ? realmFile : file, encoding)
  for await (const { kind, value } of readJsonObjects(text)) {
    if (kind === 'listed') continue
    const realm = SourceRecord.of(value)
    const hasMore = ['groups', 'roles', 'identityProviders'].some((key) => realm.value(key))
    return realm.text('realm') && hasMore ? realm : undefined
  }
  return undefined
}
