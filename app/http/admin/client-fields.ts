import * as z from 'zod'
import { fields } from '../fields'

/** The form for an OpenID client, new or not. */
export const clientSchema = z.object({
  name: fields.name,
  redirectUris: fields.text,
  postLogoutUris: fields.text,
  loginUri: fields.text,
  groups: fields.text,
  apis: fields.text,
  apiScopes: fields.text,
  backchannelLogoutUri: fields.text,
  refreshGrace: fields.text,
  public: fields.text,
})
