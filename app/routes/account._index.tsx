import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { Link, useLoaderData, useSearchParams } from '@remix-run/react'
import type { ReactElement } from 'react'
import { z } from 'zod'
import { counted } from '~/base/time'
import { viewAccount, type AccountView } from '~/flows/account'
import { removePasskey } from '~/flows/passkeys'
import { fields } from '~/http/fields'
import { queryOf, redirectToOf, unwrap } from '~/http/guards'
import { andThen, submit } from '~/http/submit'
import { withQuery } from '~/input/redirect'
import { ActivityRow, Row, RowLink, Section, SessionRow } from '~/ui/account'
import { Note, PageAlert } from '~/ui/card'
import { OpenChanges } from '~/ui/recovery/open-changes'
import { PasskeyReview } from '~/ui/recovery/passkey-review'
import { titled, useSite } from '~/ui/site'

const SESSIONS_SHOWN = 5
const AFTER_NEW_PASSWORD = ['password', 'reset', 'taken-back']

const schema = z.object({ id: fields.text })

const confirmations: Record<string, string> = {
  name: 'Your name has been saved.',
  email: 'Your email address has been changed.',
  phone: 'Your phone number has been added.',
  'phone-removed': 'Your phone number has been removed.',
  password: 'Your password has been changed, and every other device signed out.',
  reset: 'Your password has been reset, and every other device signed out.',
  'taken-back':
    'The account is yours again. It has your new password, and every other device is signed out.',
  confirmed: 'You confirmed the change, and its link no longer works.',
  'authenticator-off': 'The authenticator app is turned off.',
}

export const meta = titled('Your account')

export async function loader(
  args: LoaderFunctionArgs,
): Promise<AccountView & { redirectTo: string | null }> {
  const view = unwrap(args, await viewAccount(args.context.app, args.context.visitor))
  return { ...view, redirectTo: redirectToOf(args) }
}

/** Removes a passkey from the list that follows a new password, and returns to that list. */
export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor } = args.context
  const here = withQuery('/account', {
    done: queryOf(args, 'done'),
    redirectTo: redirectToOf(args),
  })
  return submit(args, schema, ({ id }) => andThen(here, removePasskey(app, visitor, id)))
}

export default function Account(): ReactElement {
  const { account, sessionId, redirectTo } = useLoaderData<typeof loader>()
  const { name, email, phone, authenticatorSince, recoveryCodesLeft, passkeys } = account
  const site = useSite()
  const done = useSearchParams()[0].get('done') ?? ''

  return (
    <main className="page page-inner page-wide">
      <h1>Your account</h1>
      {Object.hasOwn(confirmations, done) && <Note tone="good">{confirmations[done]}</Note>}
      <PageAlert />
      {AFTER_NEW_PASSWORD.includes(done) && <PasskeyReview passkeys={passkeys} />}
      {done === 'reset' && redirectTo && (
        <a href={redirectTo} className="button">
          Continue
        </a>
      )}
      <OpenChanges open={account.openChanges} />

      <Section title="Profile">
        <Row title="Name" detail={name ?? 'Not set'}>
          <RowLink to="name" verb={name ? 'Change' : 'Add'} noun="name" />
        </Row>
        <Row title="Email address" detail={<span translate="no">{email}</span>}>
          <RowLink to="email" verb="Change" noun="email address" />
        </Row>
        {(site.phone || phone) && (
          <Row title="Phone number" detail={phone ?? 'Not set'}>
            <RowLink to="phone" verb={phone ? 'Change' : 'Add'} noun="phone number" />
          </Row>
        )}
      </Section>

      <Section title="Signing in">
        <Row title="Password" detail="You can also sign in with a link sent by email.">
          <RowLink to="password" verb="Change" noun="password" />
        </Row>
        <Row
          title={<>Authenticator app {authenticatorSince && <span className="badge">On</span>}</>}
          detail={
            authenticatorSince
              ? `${counted(recoveryCodesLeft, 'recovery code')} left`
              : 'Ask for a second code at every sign-in.'
          }
        >
          <RowLink
            to="two-factor"
            verb={authenticatorSince ? 'Manage' : 'Set up'}
            noun="authenticator app"
          />
        </Row>
        {(site.passkeys || passkeys.length > 0) && (
          <Row
            title="Passkeys"
            detail={
              passkeys.map((key) => key.name).join(', ') ||
              'Sign in with your fingerprint, face or screen lock.'
            }
          >
            <RowLink to="passkeys" verb={passkeys.length > 0 ? 'Manage' : 'Add'} noun="passkeys" />
          </Row>
        )}
      </Section>

      <Section
        title="Sessions"
        action={
          <Link to="sessions" className="small">
            Manage sessions
          </Link>
        }
      >
        {account.sessions.slice(0, SESSIONS_SHOWN).map((session) => (
          <SessionRow key={session.id} session={session} current={session.id === sessionId} />
        ))}
      </Section>

      {account.activity.length > 0 && (
        <Section title="Recent activity">
          {account.activity.map((entry) => (
            <ActivityRow key={entry.id} {...entry} />
          ))}
        </Section>
      )}

      <Section title="Your data">
        <Row title="Download your data" detail="Your details, sessions and activity, as one file.">
          <RowLink to="export" verb="Download" noun="your data" />
        </Row>
        <Row title="Delete your account" detail="With its sessions, passkeys and activity.">
          <RowLink to="delete" verb="Delete" noun="your account" />
        </Row>
      </Section>
    </main>
  )
}
