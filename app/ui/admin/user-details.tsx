// What the console shows of one account.
import type { ReactElement, ReactNode } from 'react'
import type { AccountData } from '~/http/views'
import { Row, Section } from '../account'
import { Facts, Moment } from './page'

const PASSWORDS = {
  none: 'None',
  set: 'Set',
  imported: 'Imported. Its hash is replaced at the next sign-in with it.',
}

export function Profile({ account }: { account: AccountData }): ReactElement {
  const facts: [string, ReactNode][] = [
    ['Id', <code translate="no">{account.id}</code>],
    ['Name', account.name && <bdi>{account.name}</bdi>],
    ['User name', account.username && <span translate="no">{account.username}</span>],
    ['Phone', account.phone],
    ['Language', account.language],
    ['Created', <Moment at={account.createdAt} />],
    ['Imported', account.importedAt && <Moment at={account.importedAt} />],
    ['Disabled until', account.disabledUntil && <Moment at={account.disabledUntil} />],
    ['Connected apps', account.connectedApps.map(({ name }) => name).join(', ')],
  ]
  return <Facts facts={facts} />
}

export function Factors({
  account,
  password,
}: {
  account: AccountData
  password: keyof typeof PASSWORDS
}): ReactElement {
  const { authenticatorSince, recoveryCodesLeft, passkeys, linkedAccounts } = account
  return (
    <Section title="Ways to sign in">
      {account.passkeysOnlySince && (
        <Row
          title="Passkeys only"
          detail={
            <>
              No other way signs in, since <Moment at={account.passkeysOnlySince} /> · recovery
              codes left: {recoveryCodesLeft}
            </>
          }
        />
      )}
      <Row title="Password" detail={PASSWORDS[password]} />
      <Row
        title="Authenticator app"
        detail={
          authenticatorSince ? (
            <>
              Since <Moment at={authenticatorSince} /> · recovery codes left: {recoveryCodesLeft}
            </>
          ) : (
            'None'
          )
        }
      />
      {passkeys.length === 0 && <Row title="Passkeys" detail="None" />}
      {passkeys.map(({ id, name, lastUsedAt }) => (
        <Row
          key={id}
          title={
            <>
              Passkey: <bdi>{name}</bdi>
            </>
          }
          detail={
            lastUsedAt ? (
              <>
                Last used <Moment at={lastUsedAt} />
              </>
            ) : (
              'Not used yet'
            )
          }
        />
      ))}
      {linkedAccounts.map(({ id, providerName, label }) => (
        <Row key={id} title={`Linked to ${providerName}`} detail={<bdi>{label}</bdi>} />
      ))}
    </Section>
  )
}

export function Sessions({ account: { sessions } }: { account: AccountData }): ReactElement {
  return (
    <Section title="Latest sessions">
      {sessions.length === 0 && <li className="row soft">Not signed in anywhere.</li>}
      {sessions.map(({ id, device, ip, lastUsedAt, boundAt }) => (
        <Row
          key={id}
          title={device}
          detail={
            <>
              {ip} · last used <Moment at={lastUsedAt} />
              {boundAt && ' · bound to its device'}
            </>
          }
        />
      ))}
    </Section>
  )
}

export function Activity({ account: { activity } }: { account: AccountData }): ReactElement {
  return (
    <Section title="Recent activity">
      {activity.length === 0 && <li className="row soft">Nothing in the last 90 days.</li>}
      {activity.map(({ id, description, device, ip, createdAt }) => (
        <Row
          key={id}
          title={description}
          detail={
            <>
              {[device, ip].filter(Boolean).join(' · ')} · <Moment at={createdAt} />
            </>
          }
        />
      ))}
    </Section>
  )
}
