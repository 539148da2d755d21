// Makes build/: client (for the browser), server (the Remix routes), app (Express, the CLI and the
// library) and types (the library's declarations).
import { existsSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { brotliCompress, gzip } from 'node:zlib'
import { bundle } from './bundle.js'
import { writeDeclarations } from './declarations.js'
import { findNotPlain } from './direct-models.js'
import { publishBuild } from './running.js'
import { readSchema, writeSchema } from './schema.js'
import { buildIsFresh, CONFIG_FILES, root, runTool, stampBuild } from './steps.js'

/** Built aside, so that a server that is running never misses a file. */
const DRAFT = 'build/.draft'
const ASSETS = `${DRAFT}/client/assets`
/** What Vite makes of the routes, before it is bundled with the server. */
const PAGES = `${DRAFT}/pages`
const GENERATED_FROM = 'app/db/generated/sources.txt'

/** @type {(path: string) => string} */
const read = (path) => readFileSync(join(root, path), 'utf8')

const { dependencies } = JSON.parse(read('package.json'))

/** @returns {void} */
function checkSchema() {
  const models = Object.keys(JSON.parse(read('app/db/direct-models.json')))
  const faults = findNotPlain(readSchema(), models)
  if (faults.length === 0) return
  for (const fault of faults) console.error(`prisma/schema.prisma: ${fault}.`)
  console.error(
    `Countersign reads and writes ${models.join(', ')} without Prisma, so they can have only plain columns. ` +
      'Put anything else in a table of your own (docs/recipes/table.md).',
  )
  process.exit(1)
}

/** @returns {void} */
function generateClients() {
  const sources = readSchema() + dependencies['@prisma/client']
  if (existsSync(join(root, GENERATED_FROM)) && read(GENERATED_FROM) === sources) return
  rmSync(join(root, GENERATED_FROM), { force: true })

  // Generating needs no schema engine, but the CLI downloads one unless it is given some executable.
  const env = {
    ...process.env,
    PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
    CHECKPOINT_DISABLE: '1',
  }
  for (const schema of [writeSchema('sqlite'), writeSchema('postgresql')]) {
    runTool('prisma/build/index.js', ['generate', '--no-hints', '--schema', schema], { env })
  }
  writeFileSync(join(root, GENERATED_FROM), sources)
}

/**
 * A team's configuration module, if there is one. `app/server/config/load.ts` looks for its bundle.
 * @returns {Record<string, string>}
 */
function configEntry() {
  const [config, second] = CONFIG_FILES.filter((file) => existsSync(join(root, file)))
  if (!second) return config ? { 'app/config': config } : {}
  console.error(`There are two configurations, ${config} and ${second}. Remove one.`)
  process.exit(1)
}

/** @type {(name: string) => Promise<void>} */
async function compressAsset(name) {
  const file = join(root, ASSETS, name)
  const bytes = readFileSync(file)
  writeFileSync(`${file}.gz`, await promisify(gzip)(bytes, { level: 9 }))
  writeFileSync(`${file}.br`, await promisify(brotliCompress)(bytes))
}

if (!process.argv.includes('--if-stale') || !buildIsFresh()) {
  checkSchema()
  rmSync(join(root, DRAFT), { recursive: true, force: true })
  generateClients()
  runTool('@remix-run/dev/dist/cli.js', ['vite:build', '--logLevel', 'warn'], {
    env: { ...process.env, NODE_ENV: 'production', BUILD_DIRECTORY: DRAFT },
  })
  await Promise.all(readdirSync(join(root, ASSETS)).map(compressAsset))
  renameSync(join(root, DRAFT, 'server'), join(root, PAGES))
  await bundle(
    {
      'app/cli': 'app/cli/main.ts',
      'app/start': 'app/server/start.ts',
      'app/library': 'app/library/index.ts',
      'app/testing': 'app/library/testing/index.ts',
      'server/index': `${PAGES}/index.js`,
      ...configEntry(),
    },
    DRAFT,
  )
  rmSync(join(root, PAGES), { recursive: true })
  writeDeclarations(['library/index', 'library/testing/index'], `${DRAFT}/types`)
  publishBuild(join(root, DRAFT))
  stampBuild()
}
