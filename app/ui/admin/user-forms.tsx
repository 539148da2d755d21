// What the console can do to one account.
import { Link } from '@remix-run/react'
import type { ReactElement } from 'react'
import type { FieldView } from '~/http/user-fields'
import type { AccountData } from '~/http/views'
import { isConsent } from '~/input/fields/values'
import { Row, Section } from '../account'
import { ActionForm, Button } from '../form'
import { UserFields } from '../user-fields'
import { ConfirmForm, PlainField } from './forms'
import { Moment } from './page'

export function Fields({ fields }: { fields: FieldView[] }): ReactElement | null {
  if (fields.length === 0) return null
  const consents = fields.filter(({ type }) => type === 'consent')
  const others = fields.filter(({ type }) => type !== 'consent')
  return (
    <Section title="Fields">
      {consents.map(({ name, label, value }) => (
        <Row
          key={name}
          title={label}
          detail={
            isConsent(value) ? (
              <>
                Version {value.version}, accepted <Moment at={value.acceptedAt} />
              </>
            ) : (
              'Not accepted'
            )
          }
        />
      ))}
      {others.length > 0 && (
        <li className="row">
          <ActionForm intent="fields" className="admin-form admin-fields">
            <UserFields fields={others} marksOptional={false} />
            <Button look="secondary">Save fields</Button>
          </ActionForm>
        </li>
      )}
    </Section>
  )
}

export function Groups({ groups }: { groups: string[] }): ReactElement {
  return (
    <Section title="Groups">
      {groups.map((group) => (
        <li key={group} className="row">
          <span className="row-text row-title" translate="no">
            <Link to={`/admin/users?group=${group}`}>{group}</Link>
          </span>
          <ActionForm intent="remove-group" id={group}>
            <Button look="secondary" label={`Remove from ${group}`}>
              Remove
            </Button>
          </ActionForm>
        </li>
      ))}
      <li className="row">
        <ActionForm key={groups.join()} intent="add-group" className="admin-inline">
          <PlainField name="group" label="Add to a group" />
          <Button look="secondary">Add</Button>
        </ActionForm>
      </li>
    </Section>
  )
}

export function Actions({ account }: { account: AccountData }): ReactElement {
  const { username, disabledAt, authenticatorSince } = account
  return (
    <Section title="Actions">
      <Row title="Sign out everywhere" detail="Ends its sessions, OpenID tokens and pending codes.">
        <ActionForm intent="sign-out">
          <Button look="secondary" label="Sign out everywhere">
            Sign out
          </Button>
        </ActionForm>
      </Row>
      <Row
        title={disabledAt ? 'Enable' : 'Disable'}
        detail={
          disabledAt
            ? 'Lets it in again.'
            : 'Signs it out and refuses every way in, until it is enabled.'
        }
      >
        <ActionForm intent={disabledAt ? 'enable' : 'disable'}>
          <Button look="secondary">{disabledAt ? 'Enable' : 'Disable'}</Button>
        </ActionForm>
      </Row>
      <li className="row">
        <ConfirmForm
          intent="username"
          summary="Change the user name"
          warning="An app that matches accounts by this name gives this person whatever has the new one. The old name goes to nobody else."
        >
          <PlainField name="username" label="User name" defaultValue={username ?? ''} required />
          <Button look="danger">Change user name</Button>
        </ConfirmForm>
      </li>
      {authenticatorSince && (
        <li className="row">
          <ConfirmForm
            intent="reset-two-factor"
            summary="Remove a lost authenticator"
            warning="Removes the authenticator, signs the account out and tells its owner. The recovery codes go too, unless the account takes only passkeys. A take-back link of its present address no longer asks for the authenticator. Make sure first who is asking."
          >
            <Button look="danger">Remove authenticator</Button>
          </ConfirmForm>
        </li>
      )}
      <li className="row">
        <ConfirmForm
          intent="recover"
          summary="Recover a stolen account"
          warning="Removes the password, every factor and linked account, ends all sessions, and mails a link to get in. Make sure first who is asking."
        >
          <PlainField name="email" label="Move it to this address (optional)" inputMode="email" />
          <Button look="danger">Recover account</Button>
        </ConfirmForm>
      </li>
      <li className="row">
        <ConfirmForm
          intent="delete"
          summary="Delete the account"
          warning="Erases it at once and for good. The audit log keeps only its id. The count of wrong guesses at its address stays for 30 days."
        >
          <PlainField name="email" label="Type its address to confirm" inputMode="email" required />
          <Button look="danger">Delete account</Button>
        </ConfirmForm>
      </li>
    </Section>
  )
}
