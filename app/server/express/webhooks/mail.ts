import { Router } from 'express'
import type { Parcels } from '~/delivery/parcels'
import type { EventReader } from '../../mail-providers/provider'
import { readBody } from '../body'
import { takeProviderEvent } from './provider-events'
import { localsOf } from '../locals'

const LIMIT = 64 * 1024

export function mailWebhook(
  path: string,
  read: EventReader,
  secret: string,
  parcels: Parcels,
): Router {
  return Router().post(path, async (request, response) => {
    const body = await readBody(request, LIMIT)
    const { signed, event } = read(body.toString(), (name) => request.get(name), secret)
    if (!signed) return response.status(401).json({ error: 'The signature is wrong or too old' })
    // A provider sends an event again after any answer but a success.
    if (event && !(await takeProviderEvent(parcels, event, localsOf(response).log())))
      return response.status(409).json({ error: 'Too early' })
    response.json({ received: true })
  })
}
