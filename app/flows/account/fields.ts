// Shows and saves the person's own fields: on the account page, and after a sign-in that found some missing.
import type { FieldValues, UserFields } from '~/base/config'
import { isEmpty } from '~/base/objects'
import type { Outcome } from '~/base/outcome'
import { parseFieldsForm, type Typed } from '~/input/fields/parse'
import { missingFields, personsFields } from '~/input/fields/values'
import type { Services, Visitor } from '../services'
import { asOwner, checkSignedIn, type Session } from '../session'
import { fieldsOf, storeFields, withoutRepeatedConsents } from '../team/fields'

type Which = 'all' | 'missing'

function choose({ config }: Services, { user }: Session, which: Which): UserFields {
  return which === 'all' ? personsFields(config.fields) : missingFields(config.fields, user.fields)
}

export async function viewOwnFields(
  app: Services,
  visitor: Visitor,
  which: Which,
): Promise<Outcome<{ email: string; fields: UserFields; values: FieldValues }>> {
  const owner = await app.db.read((tx) => checkSignedIn(app, tx, visitor, 'signed-in'))
  if (!owner.ok) return owner
  const { email, fields: values } = owner.session.user
  return { ok: true, email, fields: choose(app, owner.session, which), values }
}

export function saveOwnFields(
  app: Services,
  visitor: Visitor,
  which: Which,
  typed: Typed,
): Promise<Outcome> {
  return asOwner(app, visitor, 'signed-in', async (tx, { user, session }) => {
    const parsed = parseFieldsForm(choose(app, session, which), typed)
    if (!parsed.ok) return parsed
    const values = withoutRepeatedConsents(parsed.values, session.user.fields)
    const stored = await storeFields(app, tx, user, values, session)
    if (isEmpty(missingFields(app.config.fields, fieldsOf(app, stored.user))))
      await app.sessions.recordFieldsGiven(tx, user.id)
    return { ok: true }
  })
}
