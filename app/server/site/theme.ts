// The brand's colours and files. They are read once, so a request never reaches the disk.
import { readFileSync, statSync } from 'node:fs'
import { basename, extname } from 'node:path'
import { OperatorError } from '~/base/errors'
import { SIZES } from '~/base/limits'
import type { Logo, Theme } from '~/base/theme'
import { hashToken } from '~/base/tokens'
import type { Settings } from '../settings'
import { readTextFile } from '../text-file'
import { paletteCss, paletteOf } from './palette'

const GENERATED_CSS = 'app-color.css'
const FOR_PAGES = ['svg', 'png', 'webp', 'jpg', 'jpeg', 'gif', 'avif', 'ico']
const FOR_MAILS = ['png', 'jpg', 'jpeg', 'gif', 'webp', 'svg', 'avif']
const SERVED = [...FOR_PAGES, 'css', 'woff', 'woff2', 'ttf', 'otf']

/** By name, in lower case. `version` changes with the content. */
export type ThemeFiles = Map<string, { bytes: Buffer; version: string }>

function readFiles(paths: string[]): [name: string, bytes: Buffer][] {
  return paths.flatMap((path) => {
    const name = basename(path).toLowerCase()
    const type = extname(name).slice(1)
    if (!SERVED.includes(type)) return []
    if (statSync(path).size > SIZES.themeFileMB * 2 ** 20)
      throw new OperatorError(`THEME_DIR: ${path} is over the limit of ${SIZES.themeFileMB} MB.`)
    return [[name, type === 'css' ? Buffer.from(readTextFile(path)) : readFileSync(path)]]
  })
}

export function loadTheme(
  settings: Settings,
  paths: string[],
): { theme: Theme; files: ThemeFiles } {
  const palette = settings.APP_COLOR ? paletteOf(settings.APP_COLOR) : undefined
  const contents = readFiles(paths)
  if (palette) contents.push([GENERATED_CSS, Buffer.from(paletteCss(palette))])
  const files: ThemeFiles = new Map(
    contents.map(([name, bytes]) => [
      name,
      { bytes, version: hashToken(bytes.toString('latin1')).slice(0, 10) },
    ]),
  )

  const pathsOf = (names: string[]) =>
    names
      .filter((name) => files.has(name))
      .map((name) => `/theme/${name}?v=${files.get(name)?.version}`)
  const image = (stem: string, types: string[]) =>
    pathsOf(types.map((type) => `${stem}.${type}`))[0]
  const logoOf = (types: string[]): Logo | undefined => {
    const light = image('logo', types)
    return light ? { light, dark: image('logo-dark', types) } : undefined
  }
  const theme = {
    palette,
    logo: logoOf(FOR_PAGES),
    mailLogo: logoOf(FOR_MAILS),
    favicon: image('favicon', FOR_PAGES),
    stylesheets: pathsOf([GENERATED_CSS, 'theme.css']),
    supportEmail: settings.SUPPORT_EMAIL,
    termsUrl: settings.TERMS_URL,
    privacyUrl: settings.PRIVACY_URL,
  }
  return { theme, files }
}

export function* checkTheme({ mailLogo }: Theme): Generator<string> {
  if (mailLogo?.light.includes('.svg'))
    yield 'THEME_DIR: Gmail and Outlook show APP_NAME in place of logo.svg. Add a logo.png for mails.'
}
