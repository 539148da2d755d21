import { RemixBrowser } from '@remix-run/react'
import { startTransition } from 'react'
import { hydrateRoot } from 'react-dom/client'
import type { SiteFacts } from '~/http/site'
import { createTranslator, type Compiled, type MessageKey } from '~/i18n/translator'
import { toHref } from '~/input/redirect'
import { surviveLostConnection } from '~/ui/browser/connection'
import { AfterHydration, watchFields } from '~/ui/browser/keep-typed'
import { surviveTranslation } from '~/ui/browser/translation'
import { SITE_FACTS_ID, SiteContext } from '~/ui/site'

surviveTranslation()
surviveLostConnection()
const keepTyped = watchFields()
const facts = JSON.parse(document.getElementById(SITE_FACTS_ID)?.textContent ?? '') as SiteFacts

function hydrate({ default: messages }: { default: Record<MessageKey, Compiled> }): void {
  const t = createTranslator({ ...facts, appName: facts.name, lookUp: (key) => messages[key] })
  startTransition(() => {
    hydrateRoot(
      document,
      <SiteContext.Provider value={{ facts, t }}>
        <AfterHydration run={keepTyped}>
          <RemixBrowser />
        </AfterHydration>
      </SiteContext.Provider>,
      { onRecoverableError: (error) => console.warn(error) },
    )
  })
}

// If the messages do not load, the page goes on working as plain HTML.
import(/* @vite-ignore */ location.origin + toHref(facts, facts.messagesPath)).then(
  hydrate,
  console.warn,
)
