// Renders the few pages that Express answers without Remix, in the look of the others.
import { escapeHtml } from '~/base/html'
import { footerLinks, type Theme } from '~/base/theme'
import type { Translator } from '~/i18n/translator'

export interface Look {
  appName: string
  theme: Theme
  stylesheets: string[]
  /** A page needs our origin here if a proxy shows it at another app's address. */
  origin?: string
}

interface PlainPage {
  title: string
  lead: string
  /** This is a technical message, which is not translated. */
  detail?: string
  button?: { href: string; text: string }
  /** `footer` and `head` are HTML, and are not escaped. */
  footer: string
  head?: string
}

export function link(href: string, text: string): string {
  return `<a href="${escapeHtml(href)}">${escapeHtml(text)}</a>`
}

function brandHtml({ appName, theme: { logo }, origin = '' }: Look): string {
  const [name, initial] = [appName, [...appName][0] ?? ''].map(escapeHtml)
  if (!logo) return `<span class="brand-mark" aria-hidden="true">${initial}</span>${name}`
  const dark = logo.dark
    ? `<source srcset="${origin}${logo.dark}" media="(prefers-color-scheme: dark)">`
    : ''
  return `<picture>${dark}<img class="brand-logo${logo.dark ? '' : ' brand-logo-only'}" src="${origin}${logo.light}" alt="${name}"></picture>`
}

export function plainPage(
  look: Look,
  t: Translator,
  { title, lead, detail, button, footer, head = '' }: PlainPage,
): string {
  const { appName, theme, stylesheets, origin = '' } = look
  const styles = [...stylesheets, ...theme.stylesheets].map(
    (href) => `<link rel="stylesheet" href="${origin}${href}">`,
  )
  const links = footerLinks(theme).map(({ label, url }) => link(url, t(label)))
  const note = detail
    ? `<p class="note note-plain" lang="en" dir="ltr" translate="no">${escapeHtml(detail)}</p>`
    : ''
  const step = button
    ? `<a class="button" href="${escapeHtml(button.href)}">${escapeHtml(button.text)}</a>`
    : ''
  return `<!doctype html><html lang="${t.language}" dir="${t.direction}"><head><meta charset="utf-8">${head}
<meta name="viewport" content="width=device-width, initial-scale=1"><title>${escapeHtml(`${title} · ${appName}`)}</title>
<link rel="icon" href="${origin}${theme.favicon ?? '/favicon.svg'}">${styles.join('')}</head>
<body><main class="page"><a class="brand" href="${origin}/" translate="no">${brandHtml(look)}</a>
<div class="card"><div class="card-head"><h1>${escapeHtml(title)}</h1><p class="soft">${escapeHtml(lead)}</p></div>${note}${step}</div>
<p class="card-footer">${footer}</p></main><footer class="site-footer">${links.join('')}</footer></body></html>`
}

/** Renders a page that goes on to `url` by itself, without JavaScript. */
export function onwardPage(look: Look, t: Translator, url: URL): string {
  return plainPage(look, t, {
    title: t('request.onwardTitle'),
    lead: t('request.onwardLead', { host: url.host }),
    footer: link(url.href, t('common.continue')),
    head: `<meta http-equiv="refresh" content="0; url=${escapeHtml(url.href)}">`,
  })
}
