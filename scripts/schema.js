// The Prisma schema as a whole: ours, and a team's own models in prisma/models/.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { root } from './steps.js'

const OWN_MODELS = 'prisma/models'

/** @returns {string} */
export function readSchema() {
  const own = existsSync(join(root, OWN_MODELS)) ? readdirSync(join(root, OWN_MODELS)).sort() : []
  const files = own
    .filter((name) => name.endsWith('.prisma'))
    .map((name) => `${OWN_MODELS}/${name}`)
  return ['prisma/schema.prisma', ...files]
    .map((file) => readFileSync(join(root, file), 'utf8'))
    .join('\n')
}

/**
 * Writes the one file that Prisma reads for an engine, and returns its path.
 * @param {'sqlite' | 'postgresql'} engine
 * @returns {string}
 */
export function writeSchema(engine) {
  const schema = readSchema()
    .replace(/^\/\/.*/, '// Generated from ../schema.prisma and ../models/. Edit those.')
    .replace('provider = "sqlite"', `provider = "${engine}"`)
    .replace('../app/db/generated/sqlite', `../../app/db/generated/${engine}`)
  const file = `prisma/${engine}/schema.prisma`
  mkdirSync(join(root, 'prisma', engine), { recursive: true })
  writeFileSync(join(root, file), schema)
  return file
}
