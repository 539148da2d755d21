// Puts a mail together, and writes its text part.
import { footerLinks } from '~/base/theme'
import { englishFor } from '~/i18n/catalogues'
import type { MessageKey, Translator, Values } from '~/i18n/translator'
import type { NewMessage } from '../outbox'
import { mailHtml } from './html'
import type { Block, Brand, Mail } from './parts'

export type { Block, Brand, Mail }

export function translatorOf({ t, name }: Brand): Translator {
  return t ?? englishFor(name)
}

type TemplateWith<Part extends string, Key = MessageKey> = Key extends `mail.${infer Name}.${Part}`
  ? Name
  : never

/** A template that has its own message for each of the three. */
type Headed = TemplateWith<'subject'> & TemplateWith<'preheader'> & TemplateWith<'heading'>

export function headedBy(t: Translator, template: Headed, values?: Values): Omit<Mail, 'blocks'> {
  return {
    template,
    subject: t(`mail.${template}.subject`, values),
    preheader: t(`mail.${template}.preheader`, values),
    heading: t(`mail.${template}.heading`, values),
  }
}

/** A code and a link each stand alone on a line, where people and programs can pick them out. */
function blockText(t: Translator, block: Block): string {
  if (typeof block === 'string') return block
  if ('small' in block) return block.small
  if ('warning' in block) return block.warning
  if ('code' in block) return block.code
  const label = 'link' in block ? block.link : block.button
  return `${t('mail.buttonLine', { label })}\n${block.url}`
}

function signature(t: Translator, { name, theme }: Brand): string {
  const links = footerLinks(theme).map(({ label, url }) => {
    const target = label === 'footer.help' ? theme?.supportEmail : url
    return `${t('mail.buttonLine', { label: t(label) })} ${target}\n`
  })
  return `-- \n${name}\n${links.join('')}`
}

export function mail(brand: Brand, content: Mail): NewMessage {
  const t = translatorOf(brand)
  const { template, heading, blocks } = content
  const text = [heading, ...blocks.map((block) => blockText(t, block)), signature(t, brand)].join(
    '\n\n',
  )
  // A reworded subject may have a line break, which a header cannot.
  const subject = content.subject.replace(/[\r\n]+/g, ' ')
  return { template, channel: 'email', subject, text, html: mailHtml(brand, t, content) }
}

/** Makes the usual mail, whose subject, preheader and heading are its template's own. */
export function headedMail(
  brand: Brand,
  template: Headed,
  blocksIn: (t: Translator) => Block[],
): NewMessage {
  const t = translatorOf(brand)
  return mail(brand, { ...headedBy(t, template), blocks: blocksIn(t) })
}
