import type { LoaderFunctionArgs } from '@remix-run/node'
import type { ReactElement } from 'react'
import { requireRecentAddress } from '~/http/guards'
import { AccountCard } from '~/ui/account'
import { titled } from '~/ui/site'

export const meta = titled('Download your data')

export function loader(args: LoaderFunctionArgs): Promise<{ email: string }> {
  return requireRecentAddress(args)
}

export default function Export(): ReactElement {
  return (
    <AccountCard
      title="Download your data"
      lead="One JSON file with your details, passkeys, sessions and the activity of the last 90 days. It holds no password and no key."
    >
      <form method="post" action="/account/export.json" className="stack">
        <button className="button">Download</button>
      </form>
    </AccountCard>
  )
}
