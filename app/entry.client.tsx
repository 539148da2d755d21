import { RemixBrowser } from '@remix-run/react'
import { startTransition } from 'react'
import { hydrateRoot } from 'react-dom/client'
import { AfterHydration, watchFields } from '~/ui/browser/keep-typed'
import { surviveTranslation } from '~/ui/browser/translation'

surviveTranslation()
const keepTyped = watchFields()

startTransition(() => {
  hydrateRoot(
    document,
    <AfterHydration run={keepTyped}>
      <RemixBrowser />
    </AfterHydration>,
    { onRecoverableError: (error) => console.warn(error) },
  )
})
