// For a team's own action that needs a mailed code first.
import { redirect, type ActionFunctionArgs } from '@remix-run/node'
import type { Text } from '~/base/config'
import { askToConfirm, confirmationId, type ToConfirm } from '~/flows/action-codes/ask'
import type { Session } from '~/flows/session'
import { parseAddress } from '~/input/address'
import { parseRedirect } from '~/input/redirect'
import { requireSession, unwrap } from './guards'

/** Returns only if this request is the submission that a right code has let through. */
async function confirm(
  args: ActionFunctionArgs,
  session: Session,
  wanted: ToConfirm,
): Promise<void> {
  const { app, visitor, describePost } = args.context
  const post = describePost()
  if (!post)
    throw new Error(
      'requireCode and verifyAddress work in the action of a form, without files or JSON',
    )
  if (post.confirmed.includes(confirmationId(wanted))) return
  const from = parseRedirect(args.request.headers.get('referer'), app.site) ?? post.url
  const { next } = unwrap(
    args,
    await askToConfirm(app, visitor, session, wanted, { ...post, from }),
  )
  throw redirect(next, 303)
}

/**
 * Mails the account a code for this submission, and leads to the code page. After the right code the
 * action runs again with the same form, and this returns. So change nothing before you call it.
 */
export async function requireCode(
  args: ActionFunctionArgs,
  /** `action` is what the mail and the page say is confirmed: "Delete the workspace Acme". */
  { action }: { action: Text },
): Promise<Session> {
  const session = await requireSession(args)
  await confirm(args, session, { purpose: 'action', target: session.user.email, action })
  return session
}

/** The same for a code to any other address. Returns that address as it should be stored. */
export async function verifyAddress(
  args: ActionFunctionArgs,
  { address, action }: { address: string; action: Text },
): Promise<string> {
  const session = await requireSession(args)
  const target = unwrap(args, parseAddress(address)).value
  await confirm(args, session, { purpose: 'address', target, action })
  return target
}
