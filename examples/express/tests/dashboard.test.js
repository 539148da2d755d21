import { testHelpers } from 'countersign/testing'
import request from 'supertest'
import { afterAll, expect, test } from 'vitest'
import { app, auth } from '../app.js'

const helpers = await testHelpers(auth)
afterAll(() => auth.close())

test('the dashboard is only for a user who is signed in', async () => {
  const { user, headers } = await helpers.signIn()
  expect((await request(app).get('/dashboard').set(headers)).body.email).toBe(user.email)
  expect((await request(app).get('/dashboard')).headers.location).toContain('/auth/login')
})
