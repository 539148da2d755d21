import { useEffect, useId, useRef, type ReactElement, type ReactNode } from 'react'
import { Button } from './form'
import { useTranslator } from './site'

interface Props {
  question: string
  look: 'secondary' | 'danger' | 'link'
  /** For a button whose text alone does not say what it acts on. */
  label?: string
  children: ReactNode
}

/** The button of a form that cannot be undone. It opens a popover, which needs no JavaScript. */
export function AskFirst({ question, look, label, children }: Props): ReactElement {
  const t = useTranslator()
  const id = useId()
  const popover = useRef<HTMLDivElement>(null)
  useEffect(() => {
    const form = popover.current?.closest('form')
    const close = () => void popover.current?.togglePopover?.(false)
    form?.addEventListener('submit', close)
    return () => form?.removeEventListener('submit', close)
  }, [])
  // React 18 does not know these attributes, and passes them on only in lower case.
  const toggles = (action: 'show' | 'hide') => ({ popovertarget: id, popovertargetaction: action })
  return (
    <>
      <button
        type="button"
        className={look === 'link' ? 'link' : `button button-${look}`}
        aria-label={label}
        {...toggles('show')}
      >
        {children}
      </button>
      <div
        ref={popover}
        id={id}
        className="ask-first"
        role="alertdialog"
        aria-labelledby={`${id}-question`}
        {...{ popover: 'auto' }}
      >
        <p id={`${id}-question`}>{question}</p>
        <div className="pair">
          <button type="button" className="button button-secondary" {...toggles('hide')}>
            {t('common.cancel')}
          </button>
          <Button look="danger">{t('common.confirm')}</Button>
        </div>
      </div>
    </>
  )
}
