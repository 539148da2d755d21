// Every loader and action of the console starts here: Remix can run one without its parent's.
import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import type { z } from 'zod'
import type { Outcome } from '~/base/outcome'
import { checkAdmin, type Admin } from '~/flows/admin/access'
import { english } from '~/i18n/catalogues'
import { notFound, queryOf, unwrap } from '../guards'
import { submit } from '../submit'

const MAX_QUERY_LENGTH = 1000

/** Answers anyone but an administrator as if the page did not exist. */
export function unwrapForAdmin<T>(args: LoaderFunctionArgs, outcome: Outcome<T>): T {
  return !outcome.ok && outcome.reason === 'not-found' ? notFound() : unwrap(args, outcome)
}

export async function requireAdmin(args: LoaderFunctionArgs): Promise<Admin> {
  return unwrapForAdmin(args, await checkAdmin(args.context.app, args.context.visitor))
}

export function inEnglish(args: ActionFunctionArgs): ActionFunctionArgs {
  const visitor = { ...args.context.visitor, t: english }
  return { ...args, context: { ...args.context, visitor } }
}

/** Like `submit`, in English. */
export async function submitAsAdmin<Schema extends z.ZodObject>(
  args: ActionFunctionArgs,
  schema: Schema,
  flow: (values: z.output<Schema>) => Promise<Outcome<{ next?: string }>>,
): Promise<Response> {
  await requireAdmin(args)
  return submit(inEnglish(args), schema, flow)
}

/** What was typed into a search field. */
export function searchOf(args: LoaderFunctionArgs, name: string): string {
  return (queryOf(args, name) ?? '')
    .slice(0, MAX_QUERY_LENGTH)
    .replace(/\p{Cf}/gu, '')
    .trim()
}
