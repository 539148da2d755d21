import { listApis, type Api } from '~/accounts/openid/apis'
import { listClients } from '~/accounts/openid/clients'
import type { Outcome } from '~/base/outcome'
import { splitList } from '~/input/list'
import { addApi, removeApi, updateApi } from './manage-apis'
import type { Services, Visitor } from '../services'
import { asAdmin } from './access'

export interface ApiItem extends Api {
  /** The names of those that may ask for it. */
  clients: string[]
}

export function viewApis(app: Services): Promise<ApiItem[]> {
  return app.db.read(async (tx) => {
    const all = await listClients(tx)
    return (await listApis(tx)).map((api) => {
      return {
        ...api,
        clients: all.filter(({ apis }) => apis.includes(api.url)).map(({ name }) => name),
      }
    })
  })
}

/** The scopes are as typed. */
export function changeApiAsAdmin(
  app: Services,
  visitor: Visitor,
  change: 'add' | 'update' | 'remove',
  url: string,
  scopes: string,
): Promise<Outcome> {
  const api = { url: url.trim(), scopes: splitList(scopes) }
  return asAdmin(app, visitor, (tx, actor) =>
    change === 'remove'
      ? removeApi(tx, actor, api.url)
      : (change === 'add' ? addApi : updateApi)(tx, actor, api),
  )
}
