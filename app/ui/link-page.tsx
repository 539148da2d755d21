import { Link, useActionData } from '@remix-run/react'
import { useEffect, type ReactElement } from 'react'
import type { Reason } from '~/base/outcome'
import { formIdOf } from '~/http/form-reply'
import { DeadEnd, Page, Verbatim } from './card'
import { EmailField } from './field'
import { ActionForm, Button } from './form'

const endings: Partial<Record<Reason, [title: string, lead: string]>> = {
  expired: ['This link has expired', 'Links last only a limited time, to keep your account safe.'],
  used: ['This link has already been used', 'A link and its code work only once.'],
  ended: [
    'This link is no longer valid',
    'Another code or link was used, or the account has changed since it was sent.',
  ],
}

const TAKE_BACK_ENDED =
  'It can no longer undo the change. If you cannot sign in, try a password reset, or ask the people who run this site to recover your account.'

export function DeadLink({
  reason,
  startOver,
  wasTakeBack,
}: {
  reason: Reason
  startOver?: string
  wasTakeBack?: boolean
}): ReactElement {
  const ending = endings[reason]
  if (ending) {
    const label = startOver ? 'Get a new link' : 'Go to sign-in'
    const lead = wasTakeBack ? TAKE_BACK_ENDED : ending[1]
    return <DeadEnd title={ending[0]} lead={lead} to={startOver ?? '/login'} label={label} />
  }
  if (reason === 'disabled') {
    return <Page title="This account is disabled" lead="Ask the people who run this site." quiet />
  }
  if (reason === 'other-account') {
    const lead = 'Sign out, sign in to the account that asked for it, and open the link again.'
    return (
      <DeadEnd
        title="This link is for another account"
        lead={lead}
        to="/account"
        label="Go to your account"
      />
    )
  }
  return (
    <Page
      title="This link does not work"
      lead="It may have been cut off, or it expired long ago. Copy the whole link from the email, or get a new one."
      quiet
    >
      <div className="choices">
        <Link to="/magic-link" className="button">
          Get a new sign-in link
        </Link>
        <Link to="/forgot-password" className="button button-secondary">
          Reset your password
        </Link>
        <Link to="/signup" className="button button-secondary">
          Sign up
        </Link>
      </div>
    </Page>
  )
}

export function LinkForm({
  purpose,
  needs,
  target,
}: {
  purpose: string
  needs: string
  target?: string
}): ReactElement {
  const postsItself = !useActionData() && needs === 'nothing'
  useEffect(() => {
    if (postsItself) document.forms.namedItem(formIdOf())?.requestSubmit()
  }, [postsItself])

  if (needs === 'address') {
    return (
      <Page
        title="Confirm your email address"
        lead="This link was asked for in another browser. Enter the address it was sent to, and you are in."
      >
        <ActionForm>
          <EmailField autoFocus />
          <Button>Continue</Button>
        </ActionForm>
      </Page>
    )
  }
  const signsIn = purpose === 'sign-in'
  return (
    <Page
      title={signsIn ? 'Sign in' : 'Confirm your address'}
      lead={
        <>
          Continue {signsIn ? 'as' : 'with'} <Verbatim>{target}</Verbatim>.
        </>
      }
    >
      <ActionForm>
        <Button>Continue</Button>
      </ActionForm>
    </Page>
  )
}
