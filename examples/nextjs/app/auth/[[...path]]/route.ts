import { getAuth } from '../../../lib/auth'

const handle = async (request: Request) => (await getAuth()).fetch(request)

export {
  handle as DELETE,
  handle as GET,
  handle as OPTIONS,
  handle as PATCH,
  handle as POST,
  handle as PUT,
}
