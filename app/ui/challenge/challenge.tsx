import { useEffect, useRef, useState, type ReactElement } from 'react'
import type { Challenge } from '~/base/challenge'
import { Note } from '../card'
import { useHydrated } from '../hooks'
import { useTranslator } from '../site'

interface Props {
  challenge: Challenge
  withoutScript?: string
}

/** Solves the challenge, and posts its form again with the solution. */
export function ChallengeField({ challenge, withoutScript }: Props): ReactElement {
  const t = useTranslator()
  const input = useRef<HTMLInputElement>(null)
  const widget = useRef<HTMLDivElement>(null)
  const [failed, setFailed] = useState<Challenge>()
  const { language } = t

  useEffect(() => {
    const leaving = new AbortController()
    const field = input.current
    const container = widget.current
    if (!field || !container) return
    field.value = ''
    import('./solve')
      .then(({ solve }) => solve(challenge, container, language, leaving))
      .then((solution) => {
        if (leaving.signal.aborted) return
        field.value = solution
        field.form?.requestSubmit()
      })
      .catch(() => leaving.signal.aborted || setFailed(challenge))
    return () => leaving.abort()
  }, [challenge, language])

  const hydrated = useHydrated()
  const problem = hydrated ? failed === challenge && t('challenge.failed') : withoutScript
  return (
    <div className="challenge">
      {problem ? (
        <Note tone="bad">{problem}</Note>
      ) : (
        <Note tone="plain">{t('challenge.working')}</Note>
      )}
      <div ref={widget} />
      <input type="hidden" name="solution" ref={input} />
    </div>
  )
}
