// The name that apps know an account by.
import { withoutAccents } from './accents'

export const USERNAME_RULE =
  'up to 40 ASCII letters and digits, with single dots, dashes or underscores between them'

/** Local accounts that apps and systems come with, addresses of a role, and paths that apps reserve. */
const RESERVED = new Set(
  `admin administrator root superuser superadmin sysadmin siteadmin adm sudo su system sys operator owner
  manager moderator staff support help security abuse postmaster hostmaster webmaster noreply mailerdaemon
  daemon nobody anonymous guest ghost default demo test user users me null undefined service bot
  git gitea giteaadmin giteaactions gitadmin gitlab forgejo grafana jenkins elastic kibana ncadmin akadmin
  postgres mysql oracle sa ubuntu debian pi ecuser www wwwdata ftp mail bin backup countersign
  api assets attachments avatar avatars captcha explore issues login metrics milestones new notifications
  org pulls repo repoavatars search settings v`.split(/\s+/),
)

/** What the operator may give. That can be a reserved name. */
export function parseUsername(typed: string): string | undefined {
  const name = typed.trim().toLowerCase()
  return name.length <= 40 && /^[a-z\d]+([._-][a-z\d]+)*$/.test(name) ? name : undefined
}

export function isReservedUsername(name: string): boolean {
  return !/^[a-z]/.test(name) || RESERVED.has(name.replace(/[^a-z]/g, ''))
}

/** Nothing if the address gives no name that is safe: it is reserved, or has no Latin letter first. */
export function usernameFrom(address: string): string | undefined {
  const name = withoutAccents(address.replace(/[+@].*/s, ''))
    .replaceAll("'", '')
    .toLowerCase()
    .replace(/[^a-z\d]+/g, '-')
    .slice(0, 30)
    .replace(/^-|-$/g, '')
  return isReservedUsername(name) ? undefined : name
}
