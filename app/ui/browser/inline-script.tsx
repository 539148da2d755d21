import { useContext, type ReactElement } from 'react'
import { NonceContext } from '../nonce'

/** Runs while the page is being parsed, before it is shown and before any other script loads. */
export function InlineScript({ code }: { code: string }): ReactElement {
  return (
    <script
      nonce={useContext(NonceContext)}
      suppressHydrationWarning
      dangerouslySetInnerHTML={{ __html: code }}
    />
  )
}
