// The site as visitors meet it: its name and its languages.
import type { Services } from '~/flows/services'
import type { Settings } from '../settings'
import { chooseLanguages, findGaps } from './languages'
import { readOverrides } from './message-files'
import { listThemeFiles } from './theme-dir'

export interface LoadedSite extends Pick<Services, 'site' | 'languages'> {
  /** What the operator should know, though the site works. */
  warnings: string[]
}

export function loadSite(settings: Settings): LoadedSite {
  const files = listThemeFiles(settings.THEME_DIR)
  const overrides = readOverrides(files)
  const languages = chooseLanguages(settings, overrides)
  const site = {
    name: settings.APP_NAME,
    url: settings.APP_URL,
    redirectOrigins: settings.ALLOWED_REDIRECT_ORIGINS,
    t: languages.translator(),
  }
  return { site, languages, warnings: [...findGaps(languages, overrides)] }
}
