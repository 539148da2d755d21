// Reads secrets from the files that NAME_FILE names, as Docker, Kubernetes and systemd provide them.
import { OperatorError } from '~/base/errors'
import { NOT_UTF8, readTextFile } from '../text-file'
import { schema, type Environment } from './schema'

/** Matches secrets, the ids that come with them, and URLs that can hold a password. */
const IS_SECRET =
  /_(SECRET|KEY|TOKEN|CLIENT_ID|SID)$|^(DATABASE|REDIS|SMTP|SMTP_FALLBACK|WEBHOOK)_URL$/

export const SECRET_NAMES = Object.keys(schema.shape).filter((name) => IS_SECRET.test(name))

/** Lists every name that is read from the environment. */
export const SETTING_NAMES = [
  ...Object.keys(schema.shape),
  ...SECRET_NAMES.map((name) => `${name}_FILE`),
]

/** These replace Node's messages, which show the path. That may be the secret, set there by mistake. */
const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EACCES: 'this user may not read it',
  EISDIR: 'it is a folder',
}

function causeOf(error: unknown): string {
  if (error instanceof OperatorError) return `it ${NOT_UTF8}`
  const { code = 'unknown error' } = error as NodeJS.ErrnoException
  return CAUSES[code] ?? code
}

/** Returns the settings that are given as files, and what is wrong with any of them. */
export function readSecretFiles(
  environment: Environment,
  resolvePath: (path: string) => string,
): { values: Environment; problems: string[] } {
  const values: Environment = {}
  const problems: string[] = []
  for (const name of SECRET_NAMES) {
    const path = environment[`${name}_FILE`]?.trim()
    if (!path) continue
    if (environment[name]?.trim()) {
      problems.push(`${name}, ${name}_FILE: set one of the two, not both.`)
      continue
    }
    try {
      values[name] = readTextFile(resolvePath(path)).trim()
      // If it counted as not set, the server would start with a new database or a new secret.
      if (!values[name]) problems.push(`${name}_FILE: the file is empty.`)
    } catch (error) {
      problems.push(`${name}_FILE: the file cannot be read: ${causeOf(error)}.`)
    }
  }
  return { values, problems }
}
