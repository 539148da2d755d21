// The actions and loaders that several routes share.
import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { refuse } from '~/base/outcome'
import { addPasskey } from '~/flows/account/passkeys'
import { confirmWithPasskey, signInWithPasskey } from '~/flows/admission/passkeys'
import { requestMail } from '~/flows/codes/request-code'
import {
  choosePasswordByGrant,
  viewGrant,
  type GrantQuery,
  type GrantView,
} from '~/flows/links/choose-password'
import { signInWithPassword } from '~/flows/sign-in/password'
import type { PurposeName } from '~/flows/story'
import { fields } from './fields'
import { EMAIL_TOKEN } from './form-reply'
import { journeyIn, queryOf, redirectToOf } from './guards'
import { toStandingView, type StandingView } from './standing'
import { submit, submitAndGoOn } from './submit'
import { fieldInputsOf, signupFieldsOf, type FieldView } from './user-fields'
import * as z from 'zod'

const addressSchema = z.object({ email: fields.email, solution: fields.text })
const passwordSchema = z.object({ email: fields.email, password: fields.password })
const newAccountSchema = z.object({ password: fields.optionalPassword, name: fields.name })
const passkeySchema = z.object({ credential: fields.credential })

export function askForMail(args: ActionFunctionArgs, purpose: PurposeName): Promise<Response> {
  const { app, visitor, form } = args.context
  const token = form.get(EMAIL_TOKEN) ?? undefined
  const redirectTo = redirectToOf(args)
  return submit(args, addressSchema, ({ email, solution }) =>
    requestMail(app, visitor, { purpose, target: email, solution, redirectTo }, token),
  )
}

export function signIn(
  args: ActionFunctionArgs,
  { withPasskey = signInWithPasskey, withPassword = signInWithPassword } = {},
): Promise<Response> {
  const { app, visitor, form } = args.context
  const redirectTo = redirectToOf(args)
  if (app.policy.passwordMode === 'off' && !form.has('intent') && !form.has('password'))
    return askForMail(args, 'sign-in')
  return form.get('intent') === 'passkey'
    ? submit(args, passkeySchema, ({ credential }) =>
        withPasskey(app, visitor, credential, redirectTo),
      )
    : submit(args, passwordSchema, (values) =>
        withPassword(app, visitor, {
          ...values,
          typed: form.get('password') ?? undefined,
          redirectTo,
        }),
      )
}

/** The address cannot be the mistake here. */
const confirmWithPassword: typeof signInWithPassword = async (...args) => {
  const step = await signInWithPassword(...args)
  const isWrong = !step.ok && step.reason === 'password-wrong'
  return isWrong ? refuse('current-password-wrong', { field: 'password' }) : step
}

/** For a page that is about the account that is signed in. */
export function signInAgain(args: ActionFunctionArgs): Promise<Response> {
  return signIn(args, { withPasskey: confirmWithPasskey, withPassword: confirmWithPassword })
}

/** Adds a passkey on the way from a sign-in to its destination. */
export function addPasskeyAndGoOn(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor } = args.context
  const next = redirectToOf(args) ?? app.config.home
  return submitAndGoOn(args, passkeySchema, next, ({ credential }) =>
    addPasskey(app, visitor, credential, null),
  )
}

export interface GrantPage {
  grant: GrantView | null
  fields: FieldView[]
  standing?: StandingView
}

export async function loadGrant(
  args: LoaderFunctionArgs,
  purpose: GrantQuery['purpose'],
): Promise<GrantPage> {
  const { app, visitor } = args.context
  const query = { purpose, id: queryOf(args, 'grant') }
  const { grant = null, standing } = await viewGrant(app, visitor, query, journeyIn(args))
  const fields = purpose === 'signup' ? signupFieldsOf(args.context) : []
  return { grant, fields, standing: toStandingView(standing, visitor.t) }
}

export function submitPassword(
  args: ActionFunctionArgs,
  purpose: GrantQuery['purpose'],
): Promise<Response> {
  const { app, visitor, form } = args.context
  const schema = z.object({ ...fieldInputsOf(args.context), ...newAccountSchema.shape })
  const query = { purpose, id: queryOf(args, 'grant') }
  return submit(args, schema, (values) =>
    choosePasswordByGrant(app, visitor, query, { ...values, typed: Object.fromEntries(form) }),
  )
}
