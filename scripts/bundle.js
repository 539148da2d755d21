// Bundles the server and the pages together with React and Remix. So an installed package brings
// no React into a host, which may have another version, and it keeps the overrides of package.json.
import { existsSync, readFileSync, realpathSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { root } from './steps.js'

const MODULES = join(root, 'node_modules')
const REACT_OR_REMIX = /^(react|react-dom|react-router|react-router-dom|@remix-run\/(react|node))$/

/** A bundled CommonJS package still calls `require` for what stays outside. */
const REQUIRE = `import { createRequire as requireFrom } from 'node:module';
const require = requireFrom(import.meta.url);`

/** @type {(folder: string) => Record<string, Record<string, string> | undefined>} */
function manifestIn(folder) {
  const file = join(folder, 'package.json')
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {}
}

/**
 * Tells whether a package imports React or Remix, by itself or through its dependencies.
 * @type {(name: string, seen?: Set<string>) => boolean}
 */
function usesReact(name, seen = new Set()) {
  if (seen.has(name)) return false
  seen.add(name)
  const { dependencies = {}, peerDependencies = {} } = manifestIn(join(MODULES, name))
  return (
    [name, ...Object.keys(peerDependencies)].some((other) => REACT_OR_REMIX.test(other)) ||
    Object.keys(dependencies).some((other) => usesReact(other, seen))
  )
}

/**
 * Tells whether a file gets the copy of a package that is at the top of node_modules.
 * @type {(name: string, importer: string) => boolean}
 */
function getsTopCopy(name, importer) {
  const folders = createRequire(importer).resolve.paths(name) ?? []
  const found = folders.map((folder) => join(folder, name)).find(existsSync)
  return !found || realpathSync(found) === realpathSync(join(MODULES, name))
}

/**
 * Leaves our `dependencies` out of the bundle, with two exceptions. A team's package that uses React
 * must share the pages' copy of it. And a bundled package may need another version, as Remix does
 * of `cookie`.
 * @type {import('esbuild').Plugin}
 */
const leaveOutDependencies = {
  name: 'leave-out-dependencies',
  setup(build) {
    const names = Object.keys(manifestIn(root).dependencies ?? {}).filter((n) => !usesReact(n))
    build.onResolve({ filter: /^[@\w]/ }, ({ path, importer }) => {
      const name = names.find((name) => path === name || path.startsWith(`${name}/`))
      return name && getsTopCopy(name, importer) ? { external: true } : undefined
    })
  },
}

/**
 * Picks a package's production code, whatever NODE_ENV a host has. esbuild's `define` would also
 * change our own code, which reads the real one.
 * @type {(code: string) => string}
 */
function forProduction(code) {
  return code.replace(/process\.env\.NODE_ENV(?= *[!=]==?)/g, '"production"')
}

/**
 * Keeps two libraries from changing what a host relies on. zod shares its language and other settings
 * with every copy of zod in the process. Prisma's generated client sets a global `__dirname`, which
 * it never reads.
 * @type {(code: string) => string}
 */
function withoutSharedGlobals(code) {
  return code
    .replaceAll('.__zod_global', '.__countersign_zod_global')
    .replace(/^globalThis\['__dirname'\] = .*$/m, '')
}

/** @type {import('esbuild').Plugin} */
const adaptToHosts = {
  name: 'adapt-to-hosts',
  setup(build) {
    // Vite has already put a copy of zod into the pages, so all JavaScript is looked at.
    build.onLoad({ filter: /\.[cm]?js$|[\\/]generated[\\/]\w+[\\/]client\.ts$/ }, ({ path }) => {
      const code = withoutSharedGlobals(readFileSync(path, 'utf8'))
      const isPackage = /[\\/]node_modules[\\/]/.test(path)
      return { contents: isPackage ? forProduction(code) : code, loader: 'default' }
    })
  },
}

/**
 * Ends this process if there is a mistake.
 * @param {Record<string, string>} entryPoints The sources, by their paths in `outdir`.
 * @param {string} outdir
 * @returns {Promise<void>}
 */
export async function bundle(entryPoints, outdir) {
  const { build } = await import('esbuild')
  await build({
    absWorkingDir: root,
    entryPoints,
    outdir,
    chunkNames: 'app/[name]-[hash]',
    bundle: true,
    splitting: true,
    plugins: [leaveOutDependencies, adaptToHosts],
    // Only Remix's `installGlobals` loads it, which nothing needs on Node 20.
    external: ['undici'],
    banner: { js: REQUIRE },
    platform: 'node',
    format: 'esm',
    target: 'node20',
  })
    // It has printed the mistake, with its file and line.
    .catch(() => process.exit(1))
}
