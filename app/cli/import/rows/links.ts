// Accounts at Google, GitHub or Microsoft with which someone signed in to the old system.
import * as z from 'zod'
import { readList } from './cells'
import { unpack } from './record'

export interface Link {
  /** As the old system names it. */
  provider: string
  /** The person's id there. For Microsoft also `TENANT/ID`. */
  subject?: string
  /** These three are in our own export. */
  issuer?: string
  name?: string
  label?: string
}

const PROVIDERS = {
  google: /^(oauth_)?google(\.com|-oauth2)?$/i,
  github: /^(oauth_)?github(\.com)?$/i,
  microsoft: /^((oauth_)?microsoft(\.com)?|windowslive|azure)$/i,
  oidc: /^oidc$/,
}

/** Some systems list their own ways in among the providers. */
const NO_PROVIDER = /^(auth0|email|sms|phone|password|credential)$/

/** These give out no address that its user has not proved. Others, such as an employer's, may. */
const CHECKS_ADDRESSES = /^(google(-oauth2)?|github|apple|windowslive)$/i

export function checksAddresses(provider = ''): boolean {
  return CHECKS_ADDRESSES.test(provider)
}

const text = z.string().min(1).max(500)
const linksSchema = z.array(
  z.object({
    provider: text,
    subject: text,
    issuer: text.optional(),
    name: text.optional(),
    label: text.optional(),
  }),
)

export function providerOf({ provider }: Link): keyof typeof PROVIDERS | undefined {
  return (Object.keys(PROVIDERS) as (keyof typeof PROVIDERS)[]).find((id) =>
    PROVIDERS[id].test(provider),
  )
}

/** `google:1234,github:56`, or the JSON of our export. */
export function readLinks(cell = '', found: Link[] = []): Link[] {
  const typed =
    (cell.startsWith('[') && linksSchema.safeParse(unpack(cell)).data) ||
    readList(cell).map((item) => {
      const [provider = '', subject] = item.split(/:(.*)/)
      return { provider, subject }
    })
  return [...typed, ...found].filter(({ provider }) => provider && !NO_PROVIDER.test(provider))
}
