import { RemixBrowser } from '@remix-run/react'
import { startTransition } from 'react'
import { hydrateRoot } from 'react-dom/client'
import { surviveTranslation } from '~/ui/browser/translation'

surviveTranslation()

startTransition(() => {
  hydrateRoot(document, <RemixBrowser />)
})
