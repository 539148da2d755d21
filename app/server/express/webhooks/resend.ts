import { Router } from 'express'
import type { Parcels } from '~/delivery/parcels'
import { readResendEvent } from '~/delivery/transports/resend-webhook'
import { WEBHOOK_PATHS } from '../../paths'
import { readBody } from '../body'
import { handle } from '../handle'
import { Refused } from '../refusals'
import { takeProviderEvent } from './provider-events'

const LIMIT = 64 * 1024

export function resendWebhook(secret: string, parcels: Parcels): Router {
  return Router().post(
    WEBHOOK_PATHS.resend,
    handle(async (request, response, next) => {
      const body = await readBody(request, LIMIT)
      if (body instanceof Refused) return next(body)
      const { signed, event } = readResendEvent(
        body.toString(),
        (name) => request.get(name),
        secret,
      )
      if (!signed) return response.status(401).json({ error: 'The signature is wrong or too old' })
      // Resend sends an event again after any answer but a success.
      if (event && !(await takeProviderEvent(parcels, event, response.locals.log())))
        return response.status(409).json({ error: 'Too early' })
      response.json({ received: true })
    }),
  )
}
