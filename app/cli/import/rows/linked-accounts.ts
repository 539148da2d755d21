// Reads the accounts at Google, GitHub or Microsoft with which someone signed in to the old system.
import * as z from 'zod'
import { readList } from './cells'
import { parseIfJson } from './record'

export interface LinkedAccount {
  /** This is the old system's name for it. */
  provider: string
  /** This is the person's id at the provider. For Microsoft it can be `TENANT/ID`. */
  subject?: string
  /** Only our own export has these three. */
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

/** Some systems list their own sign-in methods among the providers. */
const NO_PROVIDER = /^(auth0|email|sms|phone|password|credential)$/

/** These providers report only verified addresses. Others, such as an employer's, may report any. */
const CHECKS_ADDRESSES = /^(google(-oauth2)?|github|apple|windowslive)$/i

export function checksAddresses(provider = ''): boolean {
  return CHECKS_ADDRESSES.test(provider)
}

const text = z.string().min(1).max(500)
const linkedAccountsSchema = z.array(
  z.object({
    provider: text,
    subject: text,
    issuer: text.optional(),
    name: text.optional(),
    label: text.optional(),
  }),
)

export function providerOf({ provider }: LinkedAccount): keyof typeof PROVIDERS | undefined {
  return (Object.keys(PROVIDERS) as (keyof typeof PROVIDERS)[]).find((id) =>
    PROVIDERS[id].test(provider),
  )
}

/** Reads `google:1234,github:56`, or the JSON of our export. */
export function readLinkedAccounts(cell = '', found: LinkedAccount[] = []): LinkedAccount[] {
  const typed =
    (cell.startsWith('[') && linkedAccountsSchema.safeParse(parseIfJson(cell)).data) ||
    readList(cell).map((item) => {
      const [provider = '', subject] = item.split(/:(.*)/)
      return { provider, subject }
    })
  return [...typed, ...found].filter(({ provider }) => provider && !NO_PROVIDER.test(provider))
}
