import { fileURLToPath } from 'node:url'
import { defineConfig, type TestProjectConfiguration } from 'vitest/config'

function project(name: string, include: string[], test: object = {}): TestProjectConfiguration {
  return { extends: true, test: { name, include, ...test } }
}

const serverSide = ['tests/server/**/*.test.ts']
const racing = ['tests/server/{races,model,take-back-model,take-back-order}.test.ts']
const postgresql = { globalSetup: 'tests/support/postgresql-setup.ts' }

export default defineConfig({
  resolve: { alias: { '~': fileURLToPath(new URL('./app', import.meta.url)) } },
  test: {
    env: { NODE_ENV: 'production' },
    // Tests run the production build as Node would, untransformed.
    server: { deps: { external: [/\/build\//] } },
    // One more than two cores, since some tests wait for retries.
    maxWorkers: 3,
    // Loading the build and warming it up takes longer than most files' tests.
    isolate: false,
    // The command starts with this flag too: optimising Prisma's WebAssembly costs more than it gains.
    execArgv: ['--liftoff-only'],
    setupFiles: 'tests/support/setup.ts',
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 30_000, interval: 25 } },
    projects: [
      project('sqlite', ['tests/unit/*.test.ts', 'tests/sqlite/*.test.ts', ...serverSide]),
      project('own', ['tests/own/*.test.ts']),
      project('postgresql', serverSide, { ...postgresql, exclude: racing }),
      project('two-servers', racing, { ...postgresql, provide: { twoServers: true } }),
      project('statements', serverSide, postgresql),
      project('cluster', ['tests/cluster/*.test.ts']),
      project('apps', ['tests/apps/*.test.ts']),
      project('other-browsers', ['tests/other-browsers/*.test.ts']),
      project('package', ['tests/package/*.test.ts'], {
        testTimeout: 1_200_000,
        maxConcurrency: 2,
      }),
    ],
  },
})
