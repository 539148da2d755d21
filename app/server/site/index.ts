// The site as visitors meet it: its name and its languages.
import type { Services } from '~/flows/services'
import type { Settings } from '../settings'
import { chooseLanguages } from './languages'

export function loadSite(settings: Settings): Pick<Services, 'site' | 'languages'> {
  const languages = chooseLanguages(settings, {})
  const site = {
    name: settings.APP_NAME,
    url: settings.APP_URL,
    redirectOrigins: settings.ALLOWED_REDIRECT_ORIGINS,
    t: languages.translator(),
  }
  return { site, languages }
}
