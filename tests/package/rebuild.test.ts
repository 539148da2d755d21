// It builds the project twice more, so only `.ci/run all` runs it.
import { appendFileSync, readdirSync } from 'node:fs'
import { expect, test } from 'vitest'
import { startInCopy } from '../support/scripts'

test('with edited sources, neither a command nor a build takes files from the running server', async () => {
  const { app, cwd, edit, run } = await startInCopy('start')
  const assets = () => readdirSync(`${cwd}/build/client/assets`)
  const before = assets()
  async function expectWhole() {
    for (const name of before)
      expect([name, (await fetch(`${app.url}/assets/${name}`, { method: 'HEAD' })).status]).toEqual(
        [name, 200],
      )
    await app.signUp()
  }
  edit('app/ui/card.tsx', 'card-footer', 'card-footer edited')
  appendFileSync(`${cwd}/app/ui/styles/base.css`, '.edited { color: red }')

  expect(await run('start', 'backup', 'x.db')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('runs the last build'),
  })
  expect(assets()).toEqual(before)
  expect((await run('build')).code).toBe(0)
  expect(assets().length).toBeGreaterThan(before.length)
  await expectWhole()

  await app.stop()
  await run('build')
  expect(assets()).toHaveLength(before.length)
})
