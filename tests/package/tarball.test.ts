import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { expectToServeTheWholeApp, installLines, pack, run, useFolders } from '../support/package'

const newFolder = useFolders()

test('the tarball installs by the lines in docs/deploy.md, and serves the whole app', async () => {
  const cwd = newFolder()
  for (const line of installLines(await pack(newFolder()))) await run(cwd, 'sh', '-c', line)
  await expectToServeTheWholeApp(cwd)
})

test('the lockfiles name no registry', () => {
  for (const file of ['package-lock.json', 'bench/package-lock.json'])
    expect(readFileSync(file, 'utf8')).not.toContain('"resolved"')
})
