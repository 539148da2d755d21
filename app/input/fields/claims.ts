/** What we say about an account, or the protocols say about a token. No field or hook may set them. */
export const STANDARD_CLAIMS: string[] = [
  ...['sub', 'email', 'email_verified', 'name', 'preferred_username', 'groups'],
  ...['iss', 'aud', 'exp', 'nbf', 'iat', 'jti', 'azp', 'nonce', 'sid', 'auth_time', 'acr', 'amr'],
  ...['at_hash', 'c_hash', 's_hash', 'scope', 'client_id', 'cnf', 'act', 'may_act', 'events'],
  ...['grant_id', 'sub_jwk', '_claim_names', '_claim_sources'],
]
