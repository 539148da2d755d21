import { readFileSync, writeFileSync } from 'node:fs'
import { test } from 'vitest'
import { checkGuardedApp } from '../support/guarded-app'
import { freePort } from '../support/net'
import { daemon } from '../support/services'

test('Traefik guards an app with the example file', () =>
  checkGuardedApp(async (withUpstreams, port, folder) => {
    const [file, api] = [`${folder}/traefik.yml`, await freePort()]
    writeFileSync(file, withUpstreams(readFileSync('examples/traefik.yml', 'utf8')))
    const args = [
      `--providers.file.filename=${file}`,
      `--entryPoints.websecure.address=127.0.0.1:${port}`,
      // Its API says when the file has been read.
      `--entryPoints.traefik.address=127.0.0.1:${api}`,
      '--api.insecure',
      '--global.checkNewVersion=false',
    ]
    const hasRoute = () =>
      fetch(`http://127.0.0.1:${api}/api/http/routers`).then(
        async (response) => (await response.text()).includes('app@file'),
        () => false,
      )
    return daemon('traefik', args, hasRoute, { signal: 'SIGKILL' })
  }))
