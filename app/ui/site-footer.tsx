import { useLocation } from '@remix-run/react'
import type { ReactElement } from 'react'
import { footerLinks } from '~/base/theme'
import { toHref } from '~/input/redirect'
import { isEntryForm, useJourney } from './journey'
import { useSite, useTranslator } from './site'

/** Plain links, so that it works without JavaScript and the next page loads its own messages. */
function LanguagePicker(): ReactElement | null {
  const site = useSite()
  const { language, languages } = site
  const t = useTranslator()
  const { pathname, search } = useLocation()
  const { email } = useJourney()
  if (languages.length === 1) return null

  function withLanguage(tag: string): string {
    const query = new URLSearchParams(search)
    query.set('lang', tag)
    if (email && isEntryForm(pathname)) query.set('email', email)
    // "//host" would be read as another site.
    return `${pathname.replace(/^\/+/, '/')}?${query}`
  }
  return (
    <details className="languages">
      <summary>
        <svg viewBox="0 0 16 16" role="img" aria-label={t('footer.language')}>
          <circle cx="8" cy="8" r="6.5" />
          <ellipse cx="8" cy="8" rx="2.75" ry="6.5" />
          <path d="M1.5 8h13" />
        </svg>
        <span translate="no">{languages.find(({ tag }) => tag === language)?.name}</span>
      </summary>
      <ul translate="no">
        {languages.map(({ tag, name }) => (
          <li key={tag}>
            <a
              href={toHref(site, withLanguage(tag))}
              lang={tag}
              hrefLang={tag}
              aria-current={tag === language || undefined}
            >
              {name}
            </a>
          </li>
        ))}
      </ul>
    </details>
  )
}

export function SiteFooter(): ReactElement {
  const t = useTranslator()
  const site = useSite()
  return (
    <footer className="site-footer">
      {footerLinks(site.theme).map(({ label, url }) => (
        <a key={label} href={toHref(site, url)}>
          {t(label)}
        </a>
      ))}
      <LanguagePicker />
    </footer>
  )
}
