import { redirect, type ActionFunctionArgs, type LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import { submitLink, viewLink } from '~/flows/links/follow-link'
import { confirmChange, confirmDeletion } from '~/flows/recovery/confirm'
import { fields } from '~/http/fields'
import { detourFor } from '~/http/guards'
import { LEAVE_OUT, listTicked } from '~/http/recovery'
import { toStandingView, type DeadLinkView } from '~/http/standing'
import { submit } from '~/http/submit'
import { fieldInputsOf, signupFieldsOf, type FieldView } from '~/http/user-fields'
import type { LiveLinkView } from '~/http/views'
import { describe } from '~/http/words'
import { DeadLink, LinkForm } from '~/ui/link-page'
import { PasswordPage } from '~/ui/password-page'
import { TakeBackPage } from '~/ui/recovery/take-back-page'
import { titled } from '~/ui/site'

type LiveLink = LiveLinkView & { fields: FieldView[] }

const schema = z.object({
  email: fields.optionalEmail,
  password: fields.optionalPassword,
  name: fields.name,
})

export const meta = titled('title.link')

export async function loader(args: LoaderFunctionArgs): Promise<Response> {
  const page = await viewLink(args.context.app, args.context.visitor, args.params.token ?? '')
  if (page.ok) return Response.json({ ...page, fields: signupFieldsOf(args.context) })
  // The code was typed in this browser, and the step after it is still open.
  if (page.standing?.state === 'waiting' && page.reason === 'used')
    return redirect(page.standing.next, 303)
  const { t } = args.context.visitor
  const { text, status } = describe(page, t)
  const view: DeadLinkView = { ...page, text, standing: toStandingView(page.standing, t) }
  return detourFor(page, args) ?? Response.json(view, { status })
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor, form } = args.context
  const token = args.params.token ?? ''
  const ticked = listTicked(form)
  const leftOut = ticked.map((name) => name.slice(LEAVE_OUT.length))
  // As fields of the schema, the boxes are still ticked after a refusal.
  const boxes: object = Object.fromEntries(ticked.map((name) => [name, fields.text]))
  return submit(
    args,
    z.object({ ...boxes, ...fieldInputsOf(args.context), ...schema.shape }),
    (input) => {
      switch (form.get('intent')) {
        case 'confirm':
          return confirmChange(app, visitor, token)
        case 'erase':
          return confirmDeletion(app, token, input.email)
        default:
          return submitLink(app, visitor, token, {
            ...input,
            leftOut,
            typed: Object.fromEntries(form),
          })
      }
    },
  )
}

export default function MailedLink(): ReactElement {
  const page = useLoaderData<LiveLink | DeadLinkView>()
  if (!page.ok) return <DeadLink {...page} />
  if (page.needs !== 'password') return <LinkForm {...page} />
  const { purpose, target, instead, takeBack } = page
  if (takeBack) return <TakeBackPage target={target} view={takeBack} />
  return (
    <PasswordPage
      {...page}
      purpose={purpose === 'reset' ? 'reset' : 'signup'}
      target={target ?? ''}
      needsName={instead === 'name'}
    />
  )
}
