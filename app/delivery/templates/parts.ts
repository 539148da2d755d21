// What a mail is made of.
import type { Theme } from '~/base/theme'
import type { Translator } from '~/i18n/translator'

export interface Brand {
  name: string
  /** APP_URL, and the path that it ends in. */
  url: string
  path: string
  /** The language of the message. English, if it is not set. */
  t?: Translator
  theme?: Theme
  /** The reader signs in without a password, so no button leads to a reset. */
  noPassword?: boolean
}

export type Block =
  | string
  | { code: string }
  | { button: string; url: string }
  /** A link in small print, with its label. */
  | { link: string; url: string }
  | { small: string }
  | { warning: string }

export interface Mail {
  template: string
  subject: string
  /** The line that inboxes show after the subject. */
  preheader: string
  heading: string
  blocks: Block[]
}
