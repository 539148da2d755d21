import { createCountersign } from 'countersign'
import { redirectDocument, type LoaderFunctionArgs } from 'react-router'

export const auth = await createCountersign()

export async function requireSession({ request, url }: LoaderFunctionArgs) {
  const session = await auth.getSession(request)
  // The sign-in page is no page of this router, so the browser must load it as a new document.
  if (!session) throw redirectDocument(auth.signInUrl(url.href))
  return session
}
