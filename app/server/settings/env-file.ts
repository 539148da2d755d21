import { existsSync } from 'node:fs'
import dotenv from 'dotenv'
import { OperatorError } from '~/base/errors'
import { readTextFile } from '../text-file'
import type { Environment } from './schema'
import { SETTING_NAMES } from './secret-files'

/** Finds lines that look like a setting of ours, but would be skipped or read as something else. */
function* misreadLines(text: string, values: Environment): Generator<string> {
  for (const [index, line] of text.split('\n').entries()) {
    const [, written = '', rest = ''] = /^\s*(?:export\s+|set\s+)?(\w+)(.*)/.exec(line) ?? []
    const name = written.toUpperCase()
    const where = `line ${index + 1}, ${name}:`
    if (!SETTING_NAMES.includes(name)) continue
    if (!(name in values)) yield `${where} write it as ${name}=value.`
    else if (/^\s*=\s*[“”‘’]/.test(rest))
      yield `${where} use straight quotes (") and not curly ones.`
    else if (/^\s*=\s*[^\s"'`#][^#]*(?<!\s)#/.test(rest))
      yield `${where} put a value with a # in quotes.`
  }
}

/**
 * Returns the process's variables, without the empty ones that Compose and systemd export, and
 * without the quotes that `docker run --env-file` keeps. APP_SECRET and DATA_DIR keep their quotes,
 * since stored data depends on their exact values.
 */
function exportedValues(): Environment {
  const given = Object.entries(process.env).filter(([, value]) => value?.trim())
  return Object.fromEntries(
    given.map(([name, value]) => [
      name,
      ['APP_SECRET', 'DATA_DIR'].includes(name) ? value : value?.replace(/^(["'])(.*)\1$/, '$2'),
    ]),
  )
}

/** Returns the settings of a `.env` file, if there is one, overridden by the process's environment. */
export function readEnvironment(file = '.env'): Environment {
  if (!existsSync(file)) return exportedValues()
  const text = readTextFile(file)
    .replace(/\r\n?/g, '\n')
    .replace(/[\u200b\ufeff]/g, '')
    // Without quotes, a hex colour would be read as a comment.
    .replace(/^([ \t]*(?:export )?APP_COLOR[ \t]*=[ \t]*)(#\w+)/gm, '$1"$2"')
  const values = dotenv.parse(text)
  const problems = [...misreadLines(text, values)]
  if (problems.length > 0)
    throw new OperatorError([`${file} is not valid:`, ...problems].join('\n  '))
  return { ...values, ...exportedValues() }
}
