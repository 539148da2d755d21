import { toHref } from '~/input/redirect'
import type { Services } from '../services'

/** Spells a path or URL from the team's code for a browser. A clone's paths are under ours. */
export function hrefOfOwn({ config }: Services, url: string): string {
  return toHref({ path: config.base }, url)
}
