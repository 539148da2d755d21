import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { Link, useLoaderData, useSearchParams } from '@remix-run/react'
import type { ReactElement } from 'react'
import { z } from 'zod'
import { enterSecondFactor, viewSecondFactor } from '~/flows/second-factor'
import { fields } from '~/http/fields'
import { queryOf } from '~/http/guards'
import { submit } from '~/http/submit'
import { withQuery } from '~/input/redirect'
import { DeadEnd, Page } from '~/ui/card'
import { CodeField } from '~/ui/code-field'
import { Field } from '~/ui/field'
import { ActionForm, Button } from '~/ui/form'
import { LostAuthenticator } from '~/ui/recovery/lost-authenticator'
import { TakeBackOffer } from '~/ui/recovery/offer'
import { titled } from '~/ui/site'

const schema = z.object({ code: fields.code })

export const meta = titled('Enter your authenticator code')

export function loader(args: LoaderFunctionArgs): ReturnType<typeof viewSecondFactor> {
  return viewSecondFactor(args.context.app, args.context.visitor, queryOf(args, 'grant'))
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor } = args.context
  return submit(args, schema, ({ code }) =>
    enterSecondFactor(app, visitor, code, queryOf(args, 'grant')),
  )
}

export default function TwoFactor(): ReactElement {
  const waiting = useLoaderData<typeof loader>()
  const recovering = useSearchParams()[0].has('use')
  if (!waiting.ok) {
    const lead =
      'The second step has to follow the first within ten minutes, and before the account changes.'
    return (
      <DeadEnd title="This sign-in has expired" lead={lead} to="/login" label="Sign in again" />
    )
  }

  const page = (recovery: boolean) =>
    withQuery('/two-factor', { grant: waiting.id, use: recovery ? 'recovery' : null })
  const what = recovering
    ? 'one of the recovery codes you saved'
    : 'the code from your authenticator app'
  const lead = waiting.takesBack
    ? `Enter ${what}. Use the one from before the change, even if it has been replaced since. Nothing changes until then.`
    : `Enter ${what}.${waiting.setsPassword ? ' Your new password counts only after that.' : ''}`
  return (
    <Page
      title="One more step"
      lead={lead}
      footer={
        <Link to={page(!recovering)}>
          {recovering ? 'Use your authenticator app' : 'Use a recovery code'}
        </Link>
      }
    >
      {waiting.offer && <TakeBackOffer offer={waiting.offer} />}
      <ActionForm action={page(recovering)} key={String(recovering)}>
        {recovering ? (
          <Field
            name="code"
            label="Recovery code"
            autoComplete="off"
            autoCapitalize="none"
            spellCheck={false}
            autoFocus
          />
        ) : (
          <CodeField digits={6} autoFocus />
        )}
        <Button>Continue</Button>
      </ActionForm>
      <LostAuthenticator {...waiting} />
    </Page>
  )
}
