// The few pages that Express answers without Remix, in the look of the others.
import { escapeHtml } from '~/base/html'
import type { Translator } from '~/i18n/translator'

export interface Look {
  appName: string
  stylesheets: string[]
}

interface PlainPage {
  title: string
  lead: string
  /** The last two are HTML. */
  footer: string
  head?: string
}

export function plainPage(
  { appName, stylesheets }: Look,
  t: Translator,
  { title, lead, footer, head = '' }: PlainPage,
): string {
  const [name, initial] = [appName, [...appName][0] ?? ''].map(escapeHtml)
  return `<!doctype html><html lang="${t.language}" dir="${t.direction}"><head><meta charset="utf-8">${head}
<meta name="viewport" content="width=device-width, initial-scale=1"><title>${escapeHtml(title)} · ${name}</title>
${stylesheets.map((href) => `<link rel="stylesheet" href="${href}">`).join('')}</head>
<body><main class="page"><a class="brand" href="/" translate="no"><span class="brand-mark" aria-hidden="true">${initial}</span>${name}</a>
<div class="card"><div class="card-head"><h1>${escapeHtml(title)}</h1><p class="soft">${escapeHtml(lead)}</p></div></div>
<p class="card-footer">${footer}</p></main></body></html>`
}

/** Goes on to `url` by itself, without JavaScript. */
export function onwardPage(look: Look, t: Translator, url: URL): string {
  const href = escapeHtml(url.href)
  return plainPage(look, t, {
    title: t('request.onwardTitle'),
    lead: t('request.onwardLead', { host: url.host }),
    footer: `<a href="${href}">${escapeHtml(t('common.continue'))}</a>`,
    head: `<meta http-equiv="refresh" content="0; url=${href}">`,
  })
}
