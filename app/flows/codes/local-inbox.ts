// Lists what the local inbox shows: the sent messages, and a sample of every template.
import { sampleLetters, sampleVariants } from '~/delivery/templates/samples'
import type { OutgoingMessage } from '~/delivery/transport'
import type { LocalInbox } from '~/delivery/transports/local-inbox'
import { parseAddress } from '~/input/address'
import type { Services, Visitor } from '../services'

export type { OutgoingMessage, LocalInbox }

export function listInbox(
  inbox: LocalInbox,
  to: string | undefined,
  most: number,
): Promise<OutgoingMessage[]> {
  // A "+" that was not escaped in the query arrives as a space.
  const typed = to?.replaceAll(' ', '+')
  const address = typed ? parseAddress(typed) : undefined
  return inbox.read({ recipient: address?.ok ? address.value : typed || undefined }, most)
}

export function listSamples(app: Services, { t }: Visitor): OutgoingMessage[] {
  const brand = { ...app.site, t }
  const variants = sampleVariants(brand).map((message) => ({
    ...message,
    template: `${message.template}-variant`,
  }))
  return [...sampleLetters(brand), ...variants].map(({ template, subject, text, html }) => {
    return { id: `sample-${template}`, to: template, createdAt: new Date(), subject, text, html }
  })
}

export async function findInInbox(
  app: Services,
  visitor: Visitor,
  inbox: LocalInbox,
  id: string,
): Promise<OutgoingMessage | undefined> {
  return (
    listSamples(app, visitor).find((sample) => sample.id === id) ?? (await inbox.read({ id }, 1))[0]
  )
}
