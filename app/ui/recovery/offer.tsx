import { Link } from '@remix-run/react'
import type { ReactElement } from 'react'
import type { OfferView } from '~/http/recovery'
import { When } from '../account'

/** Shown to someone who has proved an inbox that has an open take-back link. */
export function TakeBackOffer({ offer }: { offer: OfferView }): ReactElement {
  return (
    <p className="note note-warning">
      <strong>{offer.change}</strong>, <When at={offer.changedAt} />. If that or any later change
      was not yours, <Link to={offer.path}>take your account back</Link> instead.
    </p>
  )
}
