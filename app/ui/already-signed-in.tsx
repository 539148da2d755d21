import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import type { SignedInPage } from '~/http/signed-in'
import { Note, Verbatim } from './card'

/** Stands above an entry form whose loader is `loadSignedIn`. */
export function AlreadySignedIn(): ReactElement | null {
  const { signedIn } = useLoaderData<SignedInPage>()
  if (!signedIn) return null
  return (
    <>
      <Note tone="good">
        You are already signed in as <Verbatim>{signedIn.email}</Verbatim>.
      </Note>
      <a href={signedIn.next} className="button">
        Continue
      </a>
      <p className="or">or use another account</p>
    </>
  )
}
