// `auth.api`: the calls of /api/v1 as methods. The first call loads the endpoints.
import type { UserFields } from '~/base/config'
import type { Services } from '~/flows/services'
import type { Counter } from '~/server/express/rate-limits'
import type { Api } from './api-types'

/** `use` runs each call with the services. `countClient` limits the calls that have a `clientIp`. */
export function createApi<Fields extends UserFields = UserFields>(
  use: <T>(work: (app: Services) => Promise<T>) => Promise<T>,
  countClient: Counter,
): Api<Fields> {
  const method =
    (name: keyof Api) =>
    (...args: unknown[]) =>
      use(async (app) => (await import('./api-calls')).call(app, countClient, name, args) as never)
  return {
    startVerification: method('startVerification'),
    checkVerification: method('checkVerification'),
    getVerification: method('getVerification'),
    resendVerification: method('resendVerification'),
    cancelVerification: method('cancelVerification'),
    listUsers: method('listUsers'),
    createUser: method('createUser'),
    inviteUser: method('inviteUser'),
    getUser: method('getUser'),
    updateUser: method('updateUser'),
    disableUser: method('disableUser'),
    enableUser: method('enableUser'),
    signOutUser: method('signOutUser'),
    setUserGroups: method('setUserGroups'),
    deleteUser: method('deleteUser'),
  }
}
