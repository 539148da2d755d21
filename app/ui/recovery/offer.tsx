import type { ReactElement } from 'react'
import type { OfferView } from '~/http/recovery'
import { When } from '../account'
import { Message } from '../message'

/** Shown to someone who has proved an inbox that has an open take-back link. */
export function TakeBackOffer({ offer }: { offer: OfferView }): ReactElement {
  return (
    <p className="note note-warning">
      <Message
        id="takeBack.offer"
        values={{ change: <strong>{offer.change}</strong>, date: <When at={offer.changedAt} /> }}
        to={offer.path}
      />
    </p>
  )
}
