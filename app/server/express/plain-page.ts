// Renders the few pages that Express answers without Remix, in the look of the others.
import { escapeHtml } from '~/base/html'
import { footerLinks, type Theme } from '~/base/theme'
import type { Translator } from '~/i18n/translator'
import { startOf, toHref, type Site } from '~/input/redirect'

export interface Look {
  site: Site & { name: string; theme: Theme }
  stylesheets: string[]
  /** A page needs our origin here if a proxy shows it at another app's address. */
  origin?: string
}

interface PlainPage {
  title: string
  lead: string
  /** This is a technical message, which is not translated. */
  detail?: string
  button?: { to: string; text: string }
  /** `footer` and `head` are HTML, and are not escaped. */
  footer: string
  head?: string
}

/** Spells a destination as the value of an attribute. */
function urlOf({ site, origin = '' }: Look, to: string): string {
  return escapeHtml(toHref({ path: origin + site.path }, to))
}

export function link(look: Look, to: string, text: string): string {
  return `<a href="${urlOf(look, to)}">${escapeHtml(text)}</a>`
}

function brandHtml(look: Look): string {
  const { name: appName, theme } = look.site
  const { logo } = theme
  const [name, initial] = [appName, [...appName][0] ?? ''].map(escapeHtml)
  if (!logo) return `<span class="brand-mark" aria-hidden="true">${initial}</span>${name}`
  const dark = logo.dark
    ? `<source srcset="${urlOf(look, logo.dark)}" media="(prefers-color-scheme: dark)">`
    : ''
  return `<picture>${dark}<img class="brand-logo${logo.dark ? '' : ' brand-logo-only'}" src="${urlOf(look, logo.light)}" alt="${name}"></picture>`
}

export function plainPage(
  look: Look,
  t: Translator,
  { title, lead, detail, button, footer, head = '' }: PlainPage,
): string {
  const { name: appName, theme } = look.site
  const styles = [...look.stylesheets, ...theme.stylesheets].map(
    (path) => `<link rel="stylesheet" href="${urlOf(look, path)}">`,
  )
  const links = footerLinks(theme).map(({ label, url }) => link(look, url, t(label)))
  const note = detail
    ? `<p class="note note-plain" lang="en" dir="ltr" translate="no">${escapeHtml(detail)}</p>`
    : ''
  const step = button
    ? `<a class="button" href="${urlOf(look, button.to)}">${escapeHtml(button.text)}</a>`
    : ''
  return `<!doctype html><html lang="${t.language}" dir="${t.direction}"><head><meta charset="utf-8">${head}
<meta name="viewport" content="width=device-width, initial-scale=1"><title>${escapeHtml(`${title} · ${appName}`)}</title>
<link rel="icon" href="${urlOf(look, theme.favicon ?? '/favicon.svg')}">${styles.join('')}</head>
<body><main class="page"><a class="brand" href="${urlOf(look, startOf(look.site))}" translate="no">${brandHtml(look)}</a>
<div class="card"><div class="card-head"><h1>${escapeHtml(title)}</h1><p class="soft">${escapeHtml(lead)}</p></div>${note}${step}</div>
<p class="card-footer">${footer}</p></main><footer class="site-footer">${links.join('')}</footer></body></html>`
}

/** Renders a page that goes on to `url` by itself, without JavaScript. */
export function onwardPage(look: Look, t: Translator, url: URL): string {
  return plainPage(look, t, {
    title: t('request.onwardTitle'),
    lead: t('request.onwardLead', { host: url.host }),
    footer: link(look, url.href, t('common.continue')),
    head: `<meta http-equiv="refresh" content="0; url=${escapeHtml(url.href)}">`,
  })
}
