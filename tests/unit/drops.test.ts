import fc from 'fast-check'
import { expect, test } from 'vitest'
import { findDrop } from '~/flows/admin/drops'
import { bucketOf, medianProofMs, noCounts } from '~/verification/funnel/counts'

const days = (requested, ...proved) => proved.map((count) => ({ requested, proved: count }))

test('a fall is dated to its first day, also across days without requests', () => {
  expect(findDrop(days(20, 17, 18, 16, 2, 0, 1))).toMatchObject({ since: 3 })
  expect(findDrop([...days(20, 17), ...days(0, 0, 0), ...days(20, 1)])).toMatchObject({ since: 3 })
})

test('a few unused codes, a small dip and an outage that has ended are no drop', () => {
  expect(findDrop(days(2, 2, 2, 2, 0))).toBeUndefined()
  expect(findDrop(days(1000, 900, 900, 700))).toBeUndefined()
  expect(findDrop(days(100, 90, 0, 90, 90, 90))).toBeUndefined()
  expect(findDrop(days(0, 0, 0))).toBeUndefined()
})

test('a domain that never worked is compared with the others', () => {
  const others = { requested: 100, proved: 80 }
  expect(findDrop(days(10, 0, 1, 0), others)).toMatchObject({ since: null })
  expect(findDrop(days(10, 7, 8, 7), others)).toBeUndefined()
})

test('the median time to proof is right to 5%', () => {
  const times = fc.array(fc.integer({ min: 1000, max: 3_600_000 }), { minLength: 1 })
  fc.assert(
    fc.property(times, (all) => {
      const counts = { ...noCounts(), proved: all.length }
      for (const bucket of all.map(bucketOf))
        counts.proofTimes[bucket] = (counts.proofTimes[bucket] ?? 0) + 1
      const median = all.toSorted((a, b) => a - b)[Math.ceil(all.length / 2) - 1]
      expect(Math.abs(medianProofMs(counts) / median - 1)).toBeLessThan(0.05)
    }),
    { seed: 15 },
  )
})
