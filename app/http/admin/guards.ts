// Every loader and action of the console starts here: Remix can run one without its parent's.
import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import type { z } from 'zod'
import type { Outcome } from '~/base/outcome'
import { checkAdmin, type Admin } from '~/flows/admin/access'
import { english } from '~/i18n/catalogues'
import { notFound, queryOf, unwrap } from '../guards'
import { submit } from '../submit'

const MAX_QUERY_LENGTH = 1000

/** Answers anyone else as if the page did not exist. */
export async function requireAdmin(args: LoaderFunctionArgs): Promise<Admin> {
  const admin = await checkAdmin(args.context.app, args.context.visitor)
  return !admin.ok && admin.reason === 'not-found' ? notFound() : unwrap(args, admin)
}

/** Like `submit`, in English. */
export async function submitAsAdmin<Schema extends z.ZodObject>(
  args: ActionFunctionArgs,
  schema: Schema,
  flow: (values: z.output<Schema>) => Promise<Outcome<{ next?: string }>>,
): Promise<Response> {
  await requireAdmin(args)
  const visitor = { ...args.context.visitor, t: english }
  return submit({ ...args, context: { ...args.context, visitor } }, schema, flow)
}

/** What was typed into a search field. */
export function searchOf(args: LoaderFunctionArgs, name: string): string {
  return (queryOf(args, name) ?? '')
    .slice(0, MAX_QUERY_LENGTH)
    .replace(/\p{Cf}/gu, '')
    .trim()
}
