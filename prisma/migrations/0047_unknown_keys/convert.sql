-- What was opened before release 0.3.0 names only the kind of its way in, such as "passkey-unknown".
-- It gets the key of each way in of that kind that its account has, with a question mark after it.
-- Removing a way in ends whatever contains its key, so removing any of these ends it. But only an
-- exact key counts as a factor that was passed, so none of these opens the console.
CREATE TEMPORARY TABLE "PossibleKey" AS
SELECT "userId", "kind", "kind" || '-' || hash_token(id) || '?' AS "key" FROM (
    SELECT "userId", 'passkey' AS "kind", id FROM "Passkey" WHERE "removedAt" IS NULL
    UNION SELECT "userId", 'linked-account', id FROM "Identity" WHERE "removedAt" IS NULL
    UNION SELECT "target", 'authenticator', id FROM "Verification"
        WHERE "purpose" = 'authenticator' AND "state" = 'active'
    UNION SELECT "userId", 'recovery-codes', strftime('%Y-%m-%dT%H:%M:%fZ', "createdAt")
        FROM "RecoveryCode" WHERE "removedAt" IS NULL
) present;
CREATE INDEX "PossibleKey_userId_idx" ON "PossibleKey"("userId");

UPDATE "Session" SET "waysIn" = trim(
    replace(replace(replace(replace("waysIn", 'linked-account-unknown', ''), 'passkey-unknown', ''),
        'authenticator-unknown', ''), 'recovery-codes-unknown', '')
|| coalesce((
    SELECT string_agg(' ' || "key", '') FROM "PossibleKey"
    WHERE "userId" = "Session"."userId" AND "Session"."waysIn" LIKE '%' || "kind" || '-unknown%'
), ''))
WHERE "waysIn" LIKE '%-unknown%';

UPDATE "OpenIdGrant" SET "waysIn" = trim(
    replace(replace(replace(replace("waysIn", 'linked-account-unknown', ''), 'passkey-unknown', ''),
        'authenticator-unknown', ''), 'recovery-codes-unknown', '')
|| coalesce((
    SELECT string_agg(' ' || "key", '') FROM "PossibleKey"
    WHERE "userId" = "OpenIdGrant"."userId" AND "OpenIdGrant"."waysIn" LIKE '%' || "kind" || '-unknown%'
), ''))
WHERE "waysIn" LIKE '%-unknown%';

UPDATE "Grant" SET "waysIn" = trim(
    replace(replace(replace(replace("waysIn", 'linked-account-unknown', ''), 'passkey-unknown', ''),
        'authenticator-unknown', ''), 'recovery-codes-unknown', '')
|| coalesce((
    SELECT string_agg(' ' || "key", '') FROM "PossibleKey"
    WHERE "userId" = "Grant"."subject" AND "Grant"."waysIn" LIKE '%' || "kind" || '-unknown%'
), ''))
WHERE "waysIn" LIKE '%-unknown%';

DROP TABLE "PossibleKey";

-- Release 0.2.0 stored the hash of a deleted account's placeholder as that of its imported address.
UPDATE "User" SET "importedEmailHash" = NULL
WHERE "importedEmailHash" = hash_token('deleted ' || id);
