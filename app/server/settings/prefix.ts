// COUNTERSIGN_NAME wins over NAME, so that we can share an environment with a host app.
import type { Environment } from './schema'
import { SETTING_NAMES } from './secret-files'

export const PREFIX = 'COUNTERSIGN_'

/** Tells whether the setting has a prefixed value, even an empty one, as NAME or as NAME_FILE. */
export function hasPrefixed(environment: Environment, name: string): boolean {
  const plain = name.replace(/_FILE$/, '')
  return [plain, `${plain}_FILE`].some(
    (form) => SETTING_NAMES.includes(form) && PREFIX + form in environment,
  )
}

/** Copies each prefixed value to its plain name. The prefixed names stay, for the messages. */
export function applyPrefix(environment: Environment): Environment {
  const prefixed = SETTING_NAMES.filter((name) => hasPrefixed(environment, name))
  const values = prefixed.map((name) => [name, environment[PREFIX + name]] as const)
  return { ...environment, ...Object.fromEntries(values) }
}

/** Names the settings in `problems` as they were written. Adds the way out if one may be a host's. */
export function asWritten(problems: string[], environment: Environment): string[] {
  const isPrefixed = (name: string) =>
    PREFIX + name in environment && environment[PREFIX + name] === environment[name]
  const lines = problems.map((problem) =>
    problem.replace(/\w+/g, (word) => (isPrefixed(word) ? PREFIX + word : word)),
  )
  const plain = lines
    .flatMap((line) => line.split(/\W/))
    .filter((word) => SETTING_NAMES.includes(word))
  const example = plain.find((name) => environment[name]) ?? plain[0]
  const wayOut = `If your own app uses such a name, give ours a prefix, as in ${PREFIX}${example}. It may be empty.`
  return example ? [...lines, wayOut] : lines
}
