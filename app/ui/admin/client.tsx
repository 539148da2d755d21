import type { ReactElement } from 'react'
import type { ClientView, Credentials } from '~/http/views'
import { Field } from '../field'
import { useSite } from '../site'
import { PlainField } from './forms'
import { ShownOnce } from './page'

interface Props {
  /** Left out for a new client. */
  client?: ClientView
}

function ApiFields({ client, required }: Props & { required?: boolean }): ReactElement {
  return (
    <>
      <PlainField
        name="apis"
        label={required ? 'APIs' : 'APIs (optional)'}
        hint="The URLs of the APIs that this client may call."
        defaultValue={client?.apis.join(' ')}
        required={required}
      />
      <PlainField
        name="apiScopes"
        label="Scopes (optional)"
        hint="Leave it empty to allow every scope of these APIs."
        defaultValue={client?.apiScopes.join(' ')}
      />
    </>
  )
}

export function ServiceFields({ client }: Props): ReactElement {
  return (
    <>
      <Field
        name="name"
        label="Name of the service"
        autoComplete="off"
        defaultValue={client?.name}
        required
      />
      <ApiFields client={client} required />
      <PlainField
        name="groups"
        label="Its groups (optional)"
        hint="Its tokens name them."
        defaultValue={client?.groups.join(' ')}
      />
    </>
  )
}

export function ClientFields({ client }: Props): ReactElement {
  return (
    <>
      <Field
        name="name"
        label="Name"
        hint="People see it on the sign-in pages."
        autoComplete="off"
        defaultValue={client?.name}
        required
      />
      <PlainField
        name="redirectUris"
        label="Redirect URIs"
        hint="Where a sign-in returns. Separate several with spaces."
        defaultValue={client?.redirectUris.join(' ')}
        required
      />
      <PlainField
        name="postLogoutUris"
        label="Sign-out redirect URIs (optional)"
        hint="Where a sign-out returns."
        defaultValue={client?.postLogoutUris.join(' ')}
      />
      <PlainField
        name="loginUri"
        label="Login URI (optional)"
        hint="The app's page that starts a sign-in, for a link opened on a second device."
        defaultValue={client?.loginUri ?? ''}
      />
      <PlainField
        name="groups"
        label="Groups (optional)"
        hint="Only their members get in. Leave it empty to admit every account."
        defaultValue={client?.groups.join(' ')}
      />
      <PlainField
        name="backchannelLogoutUri"
        label="Back-channel logout URI (optional)"
        hint="It is sent a logout token when a session that the app used ends."
        defaultValue={client?.backchannelLogoutUri ?? ''}
      />
      <ApiFields client={client} />
      <PlainField
        name="refreshGrace"
        label="Refresh grace (optional)"
        hint="For how many seconds a used refresh token still works."
        inputMode="numeric"
        defaultValue={client?.refreshGrace || ''}
      />
    </>
  )
}

export function ClientCredentials({ clientId, secret }: Credentials): ReactElement {
  const values: [string, string][] = [
    ['Issuer', useSite().url],
    ['Client id', clientId],
  ]
  return secret ? (
    <ShownOnce
      key={secret}
      title="Copy the secret now. It is not shown again."
      values={[...values, ['Client secret', secret]]}
    />
  ) : (
    <ShownOnce
      key={clientId}
      title="The client is added. It has no secret, and uses PKCE."
      values={values}
    />
  )
}
