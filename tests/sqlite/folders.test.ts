import { existsSync } from 'node:fs'
import { expect, onTestFinished, test } from 'vitest'
import { startApp } from '../support/app'
import { tempDir } from '../support/net'
import { cli } from '../support/process'

function emptyFolder() {
  const { path, remove } = tempDir()
  onTestFinished(remove)
  return path
}

test('data that release 0.1.0 put in a folder named ~ stays in use', async () => {
  const [cwd, HOME] = [emptyFolder(), emptyFolder()]
  const { email } = await (await startApp({ DATA_DIR: `${cwd}/~/x` })).signUp()
  expect((await cli(['users', 'list'], { DATA_DIR: '~/x', HOME }, { cwd })).stdout).toContain(email)
  expect(existsSync(`${HOME}/x`)).toBe(false)
})
