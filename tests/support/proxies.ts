// Runs the files in examples/, with only their ports and certificate paths changed.
import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { startCaddy, startNginx } from './services'

const nginxExample = readFileSync('examples/nginx.conf', 'utf8')
export const settings = Object.fromEntries(
  [...nginxExample.matchAll(/^# {3}(\w+)=(.*)/gm)].map((match) => match.slice(1)),
)

export const proxies = {
  nginx(withUpstreams, port, folder) {
    const request =
      'req -x509 -newkey rsa:2048 -nodes -subj /CN=example.com -keyout privkey.pem -out fullchain.pem'
    execFileSync('openssl', request.split(' '), { cwd: folder, stdio: 'ignore' })
    const sites = withUpstreams(nginxExample)
      .replaceAll('listen 443', `listen 127.0.0.1:${port}`)
      .replaceAll('/etc/letsencrypt/live/example.com', folder)
    return startNginx(sites, port)
  },
  Caddy: (withUpstreams, port) =>
    startCaddy(withUpstreams(readFileSync('examples/Caddyfile', 'utf8')), port),
}
