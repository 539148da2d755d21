import { hashToken } from '~/base/tokens'
import {
  BUILT_IN_LANGUAGES,
  builtInCatalogue,
  compile,
  isMessageKey,
  listKeys,
  type Catalogue,
} from './catalogues'
import { asksForHelp, withContact } from './support'
import { baseOf, directionOf, matchTag, nameOf } from './tags'
import {
  createTranslator,
  isolate,
  type Compiled,
  type MessageKey,
  type Translator,
} from './translator'

/** The server renders the others to text, so the browser does not load them. */
const FOR_BROWSER = /^(?!(mail|sms|refusal|request|activity|device)\.)/

/** The operator's own messages, by language. */
export type Overrides = Record<string, Partial<Catalogue>>

export interface LanguageOptions {
  offered: string[]
  defaultLanguage: string
  overrides: Overrides
  appName: string
  supportEmail?: string
  /** Whether the whole site goes without passwords. */
  noPassword?: boolean
}

/** A module with the messages that pages need, under a path that changes with them. */
export interface MessageScript {
  path: string
  source: string
}

interface Language {
  translator: Translator
  lookUp(key: MessageKey): Compiled
  titles?: Record<string, string>
  script?: MessageScript
}

/** The languages that this site offers. Each is loaded at its first use. */
export class Languages {
  readonly #loaded = new Map<string, Language>()
  #names?: { tag: string; name: string }[]

  constructor(private readonly options: LanguageOptions) {}

  get offered(): string[] {
    return this.options.offered
  }

  get names(): { tag: string; name: string }[] {
    return (this.#names ??= this.offered.map((tag) => ({ tag, name: nameOf(tag) })))
  }

  /** The offered language for the first of these wishes that has one. */
  match(...wishes: (string | null | undefined)[]): string | undefined {
    for (const wish of wishes) {
      const language = wish && matchTag(wish, this.offered)
      if (language) return language
    }
    return undefined
  }

  /**
   * In the default language, if that one is not offered or none is given. With `noPassword`, a
   * message that has a `.noPassword` version is replaced by it.
   */
  translator(language?: string | null, noPassword?: boolean): Translator {
    return this.#language(language, noPassword).translator
  }

  /** The titles of all pages, by key. */
  titles(language: string): Record<string, string> {
    const loaded = this.#language(language)
    return (loaded.titles ??= Object.fromEntries(
      listKeys(/^title\./).map((key) => [key, loaded.translator(key)]),
    ))
  }

  script(language: string): MessageScript {
    const loaded = this.#language(language)
    if (loaded.script) return loaded.script
    const messages = listKeys(FOR_BROWSER).map((key) => [key, loaded.lookUp(key)])
    const source = `export default ${JSON.stringify(Object.fromEntries(messages))}`
    const path = `/messages/${loaded.translator.language}.${hashToken(source).slice(0, 10)}.js`
    return (loaded.script = { path, source })
  }

  #language(wish?: string | null, noPassword = !!this.options.noPassword): Language {
    const tag =
      wish && this.offered.includes(wish)
        ? wish
        : (this.match(wish) ?? this.options.defaultLanguage)
    const key = `${tag} ${noPassword}`
    const language = this.#loaded.get(key) ?? this.#load(tag, noPassword)
    this.#loaded.set(key, language)
    return language
  }

  /** What pt-BR lacks comes from pt, and what that lacks from English. */
  #catalogue(tag: string): Catalogue {
    const layers = [...new Set(['en', baseOf(tag), tag])].flatMap((layer) => [
      BUILT_IN_LANGUAGES.includes(layer) ? builtInCatalogue(layer) : {},
      this.options.overrides[layer],
    ])
    return Object.assign({}, ...layers) as Catalogue
  }

  #load(language: string, noPassword: boolean): Language {
    const catalogue = this.#catalogue(language)
    const direction = directionOf(language)
    const { appName, supportEmail } = this.options
    const contact = supportEmail && isolate(supportEmail, direction)
    const lookUp = (asked: MessageKey) => {
      const variant = `${asked}.noPassword`
      const key = noPassword && isMessageKey(variant) ? variant : asked
      return contact && asksForHelp(key)
        ? withContact(catalogue, key, contact)
        : compile(catalogue[key])
    }
    return { lookUp, translator: createTranslator({ language, direction, appName, lookUp }) }
  }
}
