import { setTimeout as sleep } from 'node:timers/promises'
import { Router } from 'express'
import { SECOND } from '~/base/time'
import type { Parcels } from '~/delivery/parcels'
import { isSignedByTwilio, readTwilioEvent } from '~/delivery/transports/twilio-webhook'
import { TWILIO_WEBHOOK_PATH } from '../../paths'
import { readBody } from '../body'
import { takeProviderEvent } from './provider-events'
import { localsOf } from '../locals'

const LIMIT = 16 * 1024
/** Twilio sends a callback only once and waits 15 s, so one that comes too early is held here. */
const PATIENCE = 10 * SECOND

export function twilioWebhook(appUrl: string, authToken: string, parcels: Parcels): Router {
  return Router().post(TWILIO_WEBHOOK_PATH, async (request, response) => {
    const body = await readBody(request, LIMIT)
    const url = new URL(request.baseUrl + request.url, appUrl)
    const fields = new URLSearchParams(body.toString())
    if (!isSignedByTwilio(url, fields, request.get('x-twilio-signature') ?? '', authToken))
      return response.status(401).json({ error: 'The signature is wrong' })

    const event = readTwilioEvent(url, fields)
    const deadline = performance.now() + PATIENCE
    while (event && !(await takeProviderEvent(parcels, event, localsOf(response).log()))) {
      if (performance.now() > deadline) return response.status(409).json({ error: 'Too early' })
      await sleep(SECOND / 4)
    }
    response.status(204).end()
  })
}
