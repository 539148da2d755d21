// The server alone: an instance on a port of its own.
import type { RequestListener } from 'node:http'
import { pathUnder } from '~/input/redirect'
import { withExpressPrototypes } from './express/prototypes'
import { storeRecord } from './host-record'
import { close, listen } from './http-server'
import { startInstance, type Instance, type InstanceOptions } from './instance'
import { answerUnder, sentUrl } from './mount'
import { parseSettings, type Environment } from './settings'

/** An image's health check cannot know the path, so these answer outside it too. */
const HEALTH_CHECKS = ['/livez', '/healthz']

function listenerOf({ express, app }: Instance): RequestListener {
  const { path, url } = app.site
  return (request, response) => {
    const sent = sentUrl(request)
    if (pathUnder(path, sent) !== undefined) return answerUnder(path, express, request, response)
    if (HEALTH_CHECKS.includes(sent)) return answerUnder('', express, request, response)
    response.writeHead(404, { 'Content-Type': 'text/plain; charset=utf-8' })
    response.end(`This server answers under ${url}. A proxy must pass on the whole path.\n`)
  }
}

/** Its `stop` lets the requests under way finish first. */
export async function startServer(
  environment: Environment,
  options: InstanceOptions = {},
): Promise<Instance> {
  const instance = await startInstance(parseSettings(environment), options)
  const prototypes = withExpressPrototypes(instance.express)
  let stop = instance.stop
  try {
    const server = await listen(listenerOf(instance), instance, 'HOST', 'PORT', prototypes)
    stop = () => close(server).then(instance.stop)
    // This comes last, so that a server that finds a host on its port leaves the host's record.
    await storeRecord(instance.app.db, undefined)
    return { ...instance, stop }
  } catch (error) {
    await stop()
    throw error
  }
}
