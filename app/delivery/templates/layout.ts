// Tables and inline styles, for Outlook and Gmail. The style element only adds dark mode.
import { escapeHtml } from '~/base/html'
import { englishFor } from '~/i18n/catalogues'
import type { MessageKey, Translator, Values } from '~/i18n/translator'
import type { Letter } from '../outbox'

export interface Brand {
  name: string
  url: string
  /** The language of the message. English, if it is not set. */
  t?: Translator
}

export function translatorOf({ t, name }: Brand): Translator {
  return t ?? englishFor(name)
}

export type Block = string | { code: string } | { button: string; url: string } | { small: string }

interface Mail {
  template: string
  subject: string
  /** The line that inboxes show after the subject. */
  preheader: string
  heading: string
  blocks: Block[]
}

type TemplateWith<Part extends string, Key = MessageKey> = Key extends `mail.${infer Name}.${Part}`
  ? Name
  : never

/** For a template that has its own message for each of the three. */
export function headedBy(
  t: Translator,
  template: TemplateWith<'subject'> & TemplateWith<'preheader'> & TemplateWith<'heading'>,
  values?: Values,
): Omit<Mail, 'blocks'> {
  return {
    template,
    subject: t(`mail.${template}.subject`, values),
    preheader: t(`mail.${template}.preheader`, values),
    heading: t(`mail.${template}.heading`, values),
  }
}

const SANS = "-apple-system,BlinkMacSystemFont,'Segoe UI',Helvetica,Arial,sans-serif"
const MONO = "ui-monospace,Menlo,Consolas,'Courier New',monospace"
const TABLE = 'table role="presentation" cellpadding="0" cellspacing="0" border="0"'
const DARK = `@media (prefers-color-scheme:dark){
.page{background:#0e0f12!important}.card{background:#17181d!important;border-color:#2b2d35!important}
.ink{color:#ededf0!important}.soft{color:#a4a7b4!important}.code{background:#22242b!important}.link{color:#a5adff!important}}`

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

function blockHtml(block: Block): string {
  if (typeof block === 'string') {
    return row(
      escapeHtml(block),
      'ink',
      'font-size:15px;line-height:24px;padding-bottom:16px;word-break:break-word',
    )
  }
  if ('small' in block) return small(escapeHtml(block.small))
  if ('code' in block) {
    return `<tr><td style="padding-bottom:20px"><${TABLE} width="100%"><tr>
<td class="code ink" translate="no" dir="ltr" align="center" bgcolor="#f1f2f5" style="border-radius:8px;padding:16px 0;font-family:${MONO};font-size:28px;line-height:36px;font-weight:600;letter-spacing:4px;color:#17181d">${escapeHtml(block.code)}</td>
</tr></table></td></tr>`
  }
  const url = escapeHtml(block.url)
  return `<tr><td style="padding-bottom:12px"><${TABLE}><tr>
<td bgcolor="#4a50d8" style="border-radius:8px;mso-padding-alt:12px 22px"><a href="${url}" style="display:inline-block;padding:12px 22px;font-family:${SANS};font-size:15px;font-weight:600;color:#ffffff;text-decoration:none">${escapeHtml(block.button)}</a></td>
</tr></table></td></tr>
${small(`<a class="link" dir="ltr" href="${url}" style="color:#4a50d8;word-break:break-all">${url}</a>`)}`
}

/** A code and a link each stand alone on a line, where people and programs can pick them out. */
function blockText(t: Translator, block: Block): string {
  if (typeof block === 'string') return block
  if ('small' in block) return block.small
  return 'code' in block
    ? block.code
    : `${t('mail.buttonLine', { label: block.button })}\n${block.url}`
}

export function mail(
  brand: Brand,
  { template, subject, preheader, heading, blocks }: Mail,
): Letter {
  const t = translatorOf(brand)
  // Gmail drops the attributes of <html>, so the outer table has them again.
  const language = `lang="${t.language}" dir="${t.direction}"`
  const html = `<!doctype html>
<html ${language}><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<meta name="color-scheme" content="light dark"><meta name="supported-color-schemes" content="light dark">
<title>${escapeHtml(subject)}</title><style>${DARK}</style></head>
<body class="page" style="margin:0;background:#f6f7f9">
<div style="display:none;max-height:0;overflow:hidden;mso-hide:all">${escapeHtml(preheader)}</div>
<${TABLE} ${language} width="100%" class="page" bgcolor="#f6f7f9"><tr><td align="center" style="padding:28px 12px">
<!--[if mso]><${TABLE} width="520"><tr><td><![endif]-->
<${TABLE} width="100%" style="max-width:520px">
${row(escapeHtml(brand.name), 'ink', 'font-size:16px;font-weight:600;padding:0 4px 14px')}
<tr><td class="card" bgcolor="#ffffff" style="border:1px solid #e2e4ea;border-radius:12px;padding:28px 24px 16px"><${TABLE} width="100%">
${row(`<h1 style="margin:0;font-size:21px;line-height:28px;font-weight:600">${escapeHtml(heading)}</h1>`, 'ink', 'padding-bottom:12px')}
${blocks.map(blockHtml).join('\n')}
</table></td></tr></table>
<!--[if mso]></td></tr></table><![endif]-->
</td></tr></table></body></html>`
  const text = [
    heading,
    ...blocks.map((block) => blockText(t, block)),
    `-- \n${brand.name}\n`,
  ].join('\n\n')
  // A reworded subject may have a line break, which a header cannot.
  return { template, channel: 'email', subject: subject.replace(/[\r\n]+/g, ' '), text, html }
}
