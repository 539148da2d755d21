import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { Link, useLoaderData, useSearchParams } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import { enterSecondFactor, viewSecondFactor } from '~/flows/second-factor'
import { fields } from '~/http/fields'
import { queryOf } from '~/http/guards'
import { submit } from '~/http/submit'
import { sentences } from '~/i18n/translator'
import { withQuery } from '~/input/redirect'
import { DeadEnd, Page } from '~/ui/card'
import { CodeField } from '~/ui/code-field'
import { Field } from '~/ui/field'
import { ActionForm, Button } from '~/ui/form'
import { LostAuthenticator } from '~/ui/recovery/lost-authenticator'
import { OpenChangeNote } from '~/ui/recovery/open-change-note'
import { titled, useTranslator } from '~/ui/site'

const schema = z.object({ code: fields.code })

export const meta = titled('title.twoFactor')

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
  const t = useTranslator()
  const waiting = useLoaderData<typeof loader>()
  const recovering = useSearchParams()[0].has('use')
  if (!waiting.ok) {
    const lead = t('twoFactor.expiredLead')
    return (
      <DeadEnd
        title={t('twoFactor.expiredTitle')}
        lead={lead}
        to="/login"
        label={t('twoFactor.again')}
      />
    )
  }

  const page = (recovery: boolean) =>
    withQuery('/two-factor', { grant: waiting.id, use: recovery ? 'recovery' : null })
  const lead = sentences(
    t(recovering ? 'twoFactor.enterRecoveryCode' : 'twoFactor.enterCode'),
    waiting.takesBack
      ? t('twoFactor.takesBack')
      : waiting.setsPassword && t('twoFactor.setsPassword'),
  )
  return (
    <Page
      clientName={waiting.clientName}
      title={t('twoFactor.title')}
      lead={lead}
      footer={
        <Link to={page(!recovering)}>
          {t(recovering ? 'twoFactor.useApp' : 'twoFactor.useRecoveryCode')}
        </Link>
      }
    >
      {waiting.openChange && <OpenChangeNote change={waiting.openChange} />}
      <ActionForm action={page(recovering)} key={String(recovering)}>
        {recovering ? (
          <Field
            name="code"
            label={t('twoFactor.recoveryCode')}
            dir="ltr"
            autoComplete="off"
            autoCapitalize="none"
            spellCheck={false}
            autoFocus
          />
        ) : (
          <CodeField digits={6} autoFocus />
        )}
        <Button>{t('common.continue')}</Button>
      </ActionForm>
      <LostAuthenticator takesBack={waiting.takesBack} />
    </Page>
  )
}
