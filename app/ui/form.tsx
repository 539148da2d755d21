import { FormProvider, useForm } from '@conform-to/react'
import { Form, useActionData, useLocation, useNavigation, useSearchParams } from '@remix-run/react'
import { createContext, useContext, useState, type ReactElement, type ReactNode } from 'react'
import { formIdOf, HONEYPOT, ONCE, type FormReply } from '~/http/form-reply'
import { useConnectionFailed } from './browser/connection'
import { useResumedPost, useWaitingForm } from './carried-over'
import { ChallengeField } from './challenge/challenge'

const PendingContext = createContext(false)

interface ActionFormProps {
  /** Tells the forms of one page apart, together with `id`. */
  intent?: string
  id?: string
  action?: string
  className?: string
  /** For a form with a file. Its route must accept `multipart`. */
  encType?: 'multipart/form-data'
  /** For an action that a reload must not repeat. It needs a session. */
  once?: boolean
  children: ReactNode
}

function OnceField(): ReactElement {
  const [value] = useState(() => crypto.getRandomValues(new Uint32Array(4)).join('-'))
  return <input type="hidden" name={ONCE} value={value} suppressHydrationWarning />
}

/** A plain form that works without JavaScript. Only the server judges what is typed into it. */
export function ActionForm({
  intent,
  id,
  action,
  className = 'stack',
  encType,
  once,
  children,
}: ActionFormProps): ReactElement {
  const formId = formIdOf(intent, id)
  const reply = useActionData<FormReply>()
  const waiting = useWaitingForm()
  const answer = reply ?? waiting
  const [form] = useForm({
    id: formId,
    lastResult: answer?.formId === formId ? answer.result : undefined,
  })
  useResumedPost(formId)
  const { formAction, location, state, ...navigation } = useNavigation()
  const formData = useConnectionFailed() ? undefined : navigation.formData
  const { key } = useLocation()
  // Once a refusal is shown, only the page's data is still being loaded again.
  const answered = state === 'loading' && formAction === location.pathname + location.search
  const pending =
    !!formData &&
    formIdOf(formData.get('intent') as string, formData.get('id') as string) === formId
  const [query] = useSearchParams()
  // Without an action the form is posted to this page's URL, which has it already.
  const redirectTo = action && query.get('redirectTo')

  return (
    <FormProvider context={form.context}>
      <Form
        method="post"
        id={formId}
        action={action}
        className={className}
        encType={encType}
        noValidate
        // A second submission would cancel the first, whose answer may hold the session.
        onSubmit={(event) => formData && !answered && event.preventDefault()}
      >
        {intent && <input type="hidden" name="intent" value={intent} />}
        {id && <input type="hidden" name="id" value={id} />}
        {once && <OnceField key={key} />}
        {redirectTo && <input type="hidden" name="redirectTo" value={redirectTo} />}
        {reply?.formId === formId && reply.challenge && (
          <ChallengeField challenge={reply.challenge} withoutScript={reply.message} />
        )}
        <PendingContext.Provider value={pending}>{children}</PendingContext.Provider>
        <input
          type="text"
          name={HONEYPOT}
          hidden
          tabIndex={-1}
          autoComplete="off"
          data-1p-ignore
          data-lpignore="true"
          data-bwignore
        />
      </Form>
    </FormProvider>
  )
}

interface ButtonProps {
  look?: 'primary' | 'secondary' | 'danger' | 'link'
  disabled?: boolean
  /** For a button whose text alone does not say what it acts on. */
  label?: string
  onClick?: () => void
  children: ReactNode
}

/** Submits its form, unless it has an `onClick`. */
export function Button({
  look = 'primary',
  disabled,
  label,
  onClick,
  children,
}: ButtonProps): ReactElement {
  const pending = useContext(PendingContext)
  return (
    <button
      type={onClick ? 'button' : 'submit'}
      className={look === 'link' ? 'link' : `button button-${look}`}
      disabled={disabled}
      aria-busy={pending || undefined}
      aria-label={label}
      // By the second click of a double click, another row's button can be in this place.
      onClick={(event) => (event.detail > 1 ? event.preventDefault() : onClick?.())}
    >
      {children}
    </button>
  )
}
