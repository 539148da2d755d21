// Installs the package from a git URL, and with each release of npm that the manual names.
import { beforeAll, describe, expect, test } from 'vitest'
import { freePort } from '../support/net'
import {
  expectToServeTheWholeApp,
  installedIn,
  installLines,
  pack,
  run,
  useFolders,
} from '../support/package'
import { cli } from '../support/process'

const newFolder = useFolders()

test.concurrent(
  'a git URL installs in an empty folder, and serves the whole app there',
  async () => {
    const cwd = newFolder()
    await run(cwd, 'npm', 'install', `git+file://${process.cwd()}`)
    await expectToServeTheWholeApp(cwd)
  },
)

describe.concurrent('the tarball', () => {
  let tarball
  const npms = {}
  beforeAll(async () => {
    tarball = await pack(newFolder())
    for (const major of [10, 11, 12]) {
      npms[major] = newFolder()
      await run(npms[major], 'npm', 'install', `npm@${major}`)
    }
  }, 600_000)

  /** Runs a line of shell in an empty folder, where `npm` is the given major version. */
  async function shellWith(major) {
    const cwd = newFolder()
    const shell = (line) =>
      run(cwd, 'sh', '-c', `PATH="${npms[major]}/node_modules/.bin:$PATH"; ${line}`)
    expect(await shell('npm --version')).toMatch(new RegExp(`^${major}\\.`))
    return { cwd, shell }
  }

  test.each([10, 11, 12])('installs with npm %i by the lines in docs/deploy.md', async (major) => {
    const { cwd, shell } = await shellWith(major)
    for (const line of installLines(tarball)) await shell(line)
    await expectToServeTheWholeApp(cwd)
  })

  test('installed by npm 12 without its script, prints a command that repairs it', async () => {
    const { cwd, shell } = await shellWith(12)
    await shell(`npm install ${tarball}`)
    const { code, stderr } = await cli([], { PORT: String(await freePort()) }, installedIn(cwd))
    expect([code, stderr]).toEqual([1, expect.stringContaining('npm skipped its install script')])
    await shell(stderr.trim().split('\n').at(-1))
    await expectToServeTheWholeApp(cwd)
  })
})
