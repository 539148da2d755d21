import type { OwnMail, Text } from '~/base/config'
import { textIn } from '~/i18n/own-text'
import type { NewMessage } from '../outbox'
import { mail, translatorOf, type Block, type Brand } from './layout'

export function ownMail(brand: Brand, { subject, heading, body, button }: OwnMail): NewMessage {
  const words = (text: Text) => textIn(text, translatorOf(brand).language)
  const paragraphs = [body].flat().map(words)
  const blocks: Block[] = [...paragraphs]
  if (button) {
    const url = new URL(button.url, brand.url)
    if (!/^https?:$/.test(url.protocol))
      throw new Error("The url of a mail's button must be a path, or start with http or https")
    blocks.push({ button: words(button.label), url: url.href })
  }
  return mail(brand, {
    template: 'own',
    subject: words(subject),
    preheader: paragraphs[0] ?? '',
    heading: words(heading ?? subject),
    blocks,
  })
}
