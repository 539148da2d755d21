// Tables and inline styles, for Outlook and Gmail. The style element only adds dark mode.
import { escapeHtml } from '~/base/html'
import { footerLinks, type Palette } from '~/base/theme'
import type { Translator } from '~/i18n/translator'
import type { Block, Brand, Mail } from './parts'

type Colors = Omit<Palette, 'accentHover'>

const DEFAULT_COLORS: Colors = {
  accent: '#4a50d8',
  onAccent: '#ffffff',
  link: '#4a50d8',
  darkLink: '#a5adff',
}

const SANS = "-apple-system,BlinkMacSystemFont,'Segoe UI',Helvetica,Arial,sans-serif"
const MONO = "ui-monospace,Menlo,Consolas,'Courier New',monospace"
const TABLE = 'table role="presentation" cellpadding="0" cellspacing="0" border="0"'

/** Invisible characters that fill an inbox's preview, which would otherwise go on into the body and its code. */
const PREVIEW_FILLER = '&nbsp;&zwnj;'.repeat(150)

const darkMode = ({ darkLink }: Colors) => `@media (prefers-color-scheme:dark){
.page{background:#0e0f12!important}.card{background:#17181d!important;border-color:#2b2d35!important}
.ink{color:#ededf0!important}.soft{color:#a4a7b4!important}.code{background:#22242b!important}.warning{background:#33280f!important}.link{color:${darkLink}!important}
.logo{background:#f6f7f9!important;padding:4px 8px;border-radius:6px}.by-day{display:none!important}.by-night{display:inline!important}}`

function row(content: string, kind: 'ink' | 'soft', style: string): string {
  const color = kind === 'ink' ? '#17181d' : '#5c6070'
  return `<tr><td class="${kind}" style="font-family:${SANS};color:${color};${style}">${content}</td></tr>`
}

function small(html: string): string {
  return row(
    html,
    'soft',
    'font-size:13px;line-height:20px;padding-bottom:12px;word-break:break-word',
  )
}

function blockHtml(t: Translator, block: Block, { accent, onAccent, link }: Colors): string {
  if (typeof block === 'string') {
    return row(
      escapeHtml(block),
      'ink',
      'font-size:15px;line-height:24px;padding-bottom:16px;word-break:break-word',
    )
  }
  if ('small' in block) return small(escapeHtml(block.small))
  if ('warning' in block) {
    return `<tr><td style="padding-bottom:16px"><${TABLE} width="100%"><tr>
<td class="warning ink" dir="auto" bgcolor="#fdf3d8" style="border-radius:8px;padding:12px 14px;font-family:${SANS};font-size:15px;line-height:22px;color:#17181d;word-break:break-word">${escapeHtml(block.warning)}</td>
</tr></table></td></tr>`
  }
  if ('code' in block) {
    return `<tr><td style="padding-bottom:20px"><${TABLE} width="100%"><tr>
<td class="code ink" translate="no" dir="ltr" align="center" bgcolor="#f1f2f5" style="border-radius:8px;padding:16px 0;font-family:${MONO};font-size:28px;line-height:36px;font-weight:600;letter-spacing:4px;color:#17181d">${escapeHtml(block.code)}</td>
</tr></table></td></tr>`
  }
  const url = escapeHtml(block.url)
  const written = `<a class="link" dir="ltr" href="${url}" style="color:${link};word-break:break-all">${url}</a>`
  if ('link' in block)
    return small(`${escapeHtml(t('mail.buttonLine', { label: block.link }))}<br>${written}`)
  // The link repeats the cell's colour: SpamAssassin ignores `bgcolor`, and would see white on white.
  return `<tr><td style="padding-bottom:12px"><${TABLE}><tr>
<td bgcolor="${accent}" style="border-radius:8px;mso-padding-alt:12px 22px"><a href="${url}" style="display:inline-block;padding:12px 22px;font-family:${SANS};font-size:15px;font-weight:600;border-radius:8px;background-color:${accent};color:${onAccent};text-align:center;text-decoration:none">${escapeHtml(block.button)}</a></td>
</tr></table></td></tr>
${small(written)}`
}

/** A mail program that does not load the logo shows the name in its place. */
function masthead({ name, url, theme }: Brand): string {
  const logo = theme?.mailLogo
  if (!logo) return escapeHtml(name)
  const image = (path: string, kind: string, style: string) =>
    `<img class="${kind}" src="${url + path}" alt="${escapeHtml(name)}" height="32" style="height:32px;max-width:100%;border:0;vertical-align:middle;${style}">`
  if (!logo.dark) return image(logo.light, 'logo', '')
  return image(logo.light, 'by-day', '') + image(logo.dark, 'by-night', 'display:none;mso-hide:all')
}

function footer({ theme }: Brand, t: Translator): string {
  const links = footerLinks(theme).map(
    ({ label, url }) =>
      `<a class="soft" href="${escapeHtml(url)}" style="color:#5c6070">${escapeHtml(t(label))}</a>`,
  )
  if (links.length === 0) return ''
  return row(links.join(' · '), 'soft', 'font-size:13px;line-height:20px;padding:14px 4px 0')
}

export function mailHtml(
  brand: Brand,
  t: Translator,
  { subject, preheader, heading, blocks }: Mail,
): string {
  const colors = brand.theme?.palette ?? DEFAULT_COLORS
  const code = blocks.find((block) => typeof block !== 'string' && 'code' in block)
  // Gmail drops the attributes of <html>, so the outer table has them again.
  const language = `lang="${t.language}" dir="${t.direction}"`
  return `<!doctype html>
<html ${language}><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<meta name="color-scheme" content="light dark"><meta name="supported-color-schemes" content="light dark">
<title>${escapeHtml(subject)}</title><style>${darkMode(colors)}</style></head>
<body class="page" style="margin:0;background:#f6f7f9">
<div style="display:none;max-height:0;overflow:hidden;mso-hide:all">${escapeHtml(preheader)}${code ? PREVIEW_FILLER : ''}</div>
<${TABLE} ${language} width="100%" class="page" bgcolor="#f6f7f9"><tr><td align="center" style="padding:28px 12px">
<!--[if mso]><${TABLE} width="520"><tr><td><![endif]-->
<${TABLE} width="100%" style="max-width:520px">
${row(masthead(brand), 'ink', 'font-size:16px;font-weight:600;padding:0 4px 14px')}
<tr><td class="card" bgcolor="#ffffff" style="border:1px solid #e2e4ea;border-radius:12px;padding:28px 24px 16px"><${TABLE} width="100%">
${row(`<h1 style="margin:0;font-size:21px;line-height:28px;font-weight:600">${escapeHtml(heading)}</h1>`, 'ink', 'padding-bottom:12px;word-break:break-word')}
${blocks.map((block) => blockHtml(t, block, colors)).join('\n')}
</table></td></tr>${footer(brand, t)}</table>
<!--[if mso]></td></tr></table><![endif]-->
</td></tr></table></body></html>`
}
