// The site as visitors meet it: its name, brand and languages.
import type { Services } from '~/flows/services'
import type { Settings } from '../settings'
import { chooseLanguages, findGaps } from './languages'
import { readOverrides } from './message-files'
import { checkTheme, loadTheme, type ThemeFiles } from './theme'
import { listThemeFiles } from './theme-dir'

export interface LoadedSite extends Pick<Services, 'site' | 'languages'> {
  themeFiles: ThemeFiles
  /** What the operator should know, though the site works. */
  warnings: string[]
}

export function loadSite(settings: Settings): LoadedSite {
  const files = listThemeFiles(settings.THEME_DIR)
  const { overrides, warnings } = readOverrides(files)
  const languages = chooseLanguages(settings, overrides)
  const { theme, files: themeFiles } = loadTheme(settings, files)
  const { origin } = new URL(settings.APP_URL)
  const site = {
    name: settings.APP_NAME,
    url: settings.APP_URL,
    origin,
    path: settings.APP_URL.slice(origin.length),
    redirectOrigins: settings.ALLOWED_REDIRECT_ORIGINS,
    theme,
    noPassword: settings.PASSWORDS === 'off',
    t: languages.translator(),
  }
  return {
    site,
    languages,
    themeFiles,
    warnings: [...findGaps(languages, overrides), ...warnings, ...checkTheme(theme)],
  }
}
