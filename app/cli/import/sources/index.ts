import type { SourceRecord } from '../rows/record'
import { aspNetIdentity } from './aspnet-identity'
import { auth0, auth0Csv, auth0Hashes } from './auth0'
import { clerkCsv, clerkJson } from './clerk'
import { cognito } from './cognito'
import { countersign } from './countersign'
import { firebase } from './firebase'
import { keycloak } from './keycloak'
import type { Sample, Source } from './source'
import { supabase } from './supabase'
import { wordPress } from './wordpress'

/** The first source that recognises a file is used. */
export const SOURCES: Source[] = [
  countersign,
  clerkCsv,
  clerkJson,
  supabase,
  firebase,
  cognito,
  keycloak,
  wordPress,
  aspNetIdentity,
  auth0Hashes,
  auth0Csv,
  auth0,
]

export function toSample(records: SourceRecord[], isCsv: boolean): Sample {
  const has = (path: string) => records.some((record) => record.value(path) !== undefined)
  return { records, isCsv, has: (...paths) => paths.some(has) }
}
