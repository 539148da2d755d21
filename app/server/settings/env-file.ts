import { existsSync } from 'node:fs'
import dotenv from 'dotenv'
import { OperatorError } from '~/base/errors'
import { readTextFile } from '../text-file'
import { applyPrefix, asWritten, hasPrefixed, PREFIX } from './prefix'
import type { Environment } from './schema'
import { SETTING_NAMES } from './secret-files'

/** Matches `${NAME}`, which some frameworks expand. A path may start with `${HOME}`. */
const REFERENCE = /\$\{(?!HOME\})\w+(:?-[^}]*)?\}/

/** Finds lines that look like a setting of ours, but would be skipped or read as something else. */
function* misreadLines(text: string, values: Environment, all: Environment): Generator<string> {
  for (const [index, line] of text.split('\n').entries()) {
    const [, written = '', rest = ''] = /^\s*(?:export\s+|set\s+)?(\w+)(.*)/.exec(line) ?? []
    const name = written.toUpperCase()
    const where = `line ${index + 1}, ${name}:`
    if (!SETTING_NAMES.includes(name.replace(PREFIX, '')) || hasPrefixed(all, name)) continue
    if (!(name in values)) yield `${where} write it as ${name}=value.`
    else if (/^\s*=\s*[“”‘’]/.test(rest))
      yield `${where} use straight quotes (") and not curly ones.`
    else if (/^\s*=\s*[^\s"'`#][^#]*(?<!\s)#/.test(rest))
      yield `${where} put a value with a # in quotes.`
    else if (REFERENCE.test(all[name] ?? '') && !/^\s*=\s*'/.test(rest))
      yield `${where} \${…} is not expanded. Write the value out, or put it in single quotes to keep it as it is.`
  }
}

/**
 * Lays the process's variables over the file's. It drops the empty ones that Compose and systemd
 * export, but keeps an empty prefixed one that the file lacks, since that hides a host's value. It
 * also drops the quotes that `docker run --env-file` keeps. APP_SECRET and DATA_DIR keep theirs,
 * since stored data depends on their exact values.
 */
function withExported(values: Environment): Environment {
  const all = { ...values }
  for (const [name, value = ''] of Object.entries(process.env)) {
    const isPrefixed = name.startsWith(PREFIX)
    // Kubernetes exports COUNTERSIGN_PORT=tcp://… for a service that is named countersign.
    if (isPrefixed && value.startsWith('tcp://')) continue
    const keepsQuotes = ['APP_SECRET', 'DATA_DIR'].includes(name.replace(PREFIX, ''))
    if (value.trim()) all[name] = keepsQuotes ? value : value.replace(/^(["'])(.*)\1$/, '$2')
    else if (isPrefixed) all[name] ??= ''
  }
  return all
}

/**
 * Returns the settings of a `.env` file, if there is one, overridden by the process's environment.
 * A prefixed setting is there under its plain name too, so a caller can lay its own over the result.
 */
export function readEnvironment(file = '.env'): Environment {
  const text = (existsSync(file) ? readTextFile(file) : '')
    .replace(/\r\n?/g, '\n')
    .replace(/[\u200b\ufeff]/g, '')
    // Without quotes, a hex colour would be read as a comment.
    .replace(/^([ \t]*(?:export )?(?:COUNTERSIGN_)?APP_COLOR[ \t]*=[ \t]*)(#\w+)/gm, '$1"$2"')
  const values = dotenv.parse(text)
  const environment = applyPrefix(withExported(values))
  const problems = asWritten([...misreadLines(text, values, environment)], environment)
  if (problems.length > 0)
    throw new OperatorError([`${file} is not valid:`, ...problems].join('\n  '))
  return environment
}
