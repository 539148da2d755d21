-- A session or a half-done sign-in that does not say what it proved has proved the least: a password.
UPDATE "Session" SET "proof" = 'password' WHERE "proof" IS NULL;
ALTER TABLE "Session" ALTER COLUMN "proof" SET DEFAULT 'password', ALTER COLUMN "proof" SET NOT NULL;
UPDATE "Grant" SET "proof" = 'password' WHERE "purpose" = 'second-factor' AND "proof" IS NULL;

UPDATE "Activity" SET "kind" = 'taken-back' WHERE "kind" = 'email-change-undone';

-- A kind of imported hash without a time is due to be looked for again.
UPDATE "ImportedHashKind" SET "seenAt" = '1970-01-01' WHERE "seenAt" IS NULL;
ALTER TABLE "ImportedHashKind" ALTER COLUMN "seenAt" SET NOT NULL;

-- A sent message without a time counts as sent when it was queued.
UPDATE "Message" SET "sentAt" = "createdAt" WHERE "status" = 'sent' AND "sentAt" IS NULL;

-- Every snapshot gets every field. They are added as text, so the stored ones stay as they are.
UPDATE "TakeBack" SET "snapshot" = '{"language":' || coalesce(
    (SELECT '"' || "language" || '"' FROM "User" WHERE id = "TakeBack"."userId"), 'null'
) || ',' || substr("snapshot", 2)
WHERE "snapshot" NOT LIKE '%"language":%';
UPDATE "TakeBack" SET "snapshot" = '{"fields":{},' || substr("snapshot", 2)
WHERE "snapshot" NOT LIKE '%"fields":%';
UPDATE "TakeBack" SET "snapshot" = '{"identityIds":[],' || substr("snapshot", 2)
WHERE "snapshot" NOT LIKE '%"identityIds":%';
UPDATE "TakeBack" SET "snapshot" = '{"passkeyNames":{},' || substr("snapshot", 2)
WHERE "snapshot" NOT LIKE '%"passkeyNames":%';
UPDATE "TakeBack" SET "snapshot" = '{"passkeysOnlySince":null,' || substr("snapshot", 2)
WHERE "snapshot" NOT LIKE '%"passkeysOnlySince":%';

-- Release 0.1.0 mailed a link for each change of address, and stored no "TakeBack" row for it.
-- The rest of this file makes those rows. First, number each account's moves.
CREATE TEMPORARY TABLE "Move" AS
WITH bare AS (
    SELECT v.*, max(v."createdAt") OVER (PARTITION BY v."subject") AS "lastMoveAt"
    FROM "Verification" v JOIN "User" u ON u.id = v."subject"
    WHERE v."purpose" = 'undo-email-change' AND v."state" = 'pending' AND u."deletedAt" IS NULL
        AND NOT EXISTS (SELECT 1 FROM "TakeBack" WHERE id = v.id)
)
SELECT id, "subject" AS "userId", "target" AS "email", "createdAt", "expiresAt",
    (SELECT coalesce(max("ordinal"), 0) FROM "TakeBack" WHERE "userId" = bare."subject")
        + row_number() OVER (PARTITION BY "subject" ORDER BY "expiresAt", id) AS "ordinal"
FROM bare WHERE "expiresAt" > "lastMoveAt";
CREATE INDEX "Move_userId_idx" ON "Move"("userId", "ordinal");

-- A return to an address ends the links that were mailed in between. After the moves A, B, A, C,
-- both links of A and the link of C stay. So start at the first address, go on from the last
-- move away from it, and stop at the present address.
CREATE TEMPORARY TABLE "KeptMove" AS
WITH RECURSIVE address AS (
    SELECT "userId", "email", "ordinal" AS "rank" FROM "Move" m
    WHERE "ordinal" = (SELECT min("ordinal") FROM "Move" WHERE "userId" = m."userId")
    UNION ALL
    SELECT m."userId", m."email", m."ordinal" FROM address
    JOIN "User" u ON u.id = address."userId" AND u."email" <> address."email"
    JOIN "Move" m ON m."userId" = address."userId" AND m."ordinal" = 1 + (
        SELECT max("ordinal") FROM "Move" WHERE "userId" = address."userId" AND "email" = address."email")
)
SELECT m.id, m."userId", m."email", m."createdAt", m."ordinal", address."rank",
    max(m."expiresAt") OVER (PARTITION BY m."userId", m."email") AS "expiresAt",
    -- An authenticator that has replaced an earlier one stands in for it, since that one is gone.
    (SELECT v.id FROM "Verification" v JOIN "User" u ON u.id = v."target"
        WHERE v."target" = m."userId" AND v."purpose" = 'authenticator' AND v."state" = 'active'
            AND (u."authenticatorSince" < m."createdAt" OR 'authenticator-added' = (
                SELECT "kind" FROM "Activity"
                WHERE "userId" = u.id AND "createdAt" < m."createdAt"
                    AND "kind" IN ('authenticator-added', 'authenticator-removed')
                ORDER BY "createdAt" DESC LIMIT 1))
        LIMIT 1) AS "authenticatorId"
FROM "Move" m
JOIN address ON address."userId" = m."userId" AND address."email" = m."email" AND address."rank" <= m."ordinal";

UPDATE "Verification" SET "state" = 'ended', "copy" = NULL
WHERE id IN (SELECT id FROM "Move" EXCEPT SELECT id FROM "KeptMove");

-- The snapshot has the ways in that are older than the link. A disabled account's week stands still.
INSERT INTO "TakeBack" (id, "userId", "email", "change", "ordinal", "rank", "sessionId", "browser",
    "userAgent", "createdAt", "expiresAt", "pausedExpiresAt", "snapshot")
SELECT link.id, u.id, link."email", 'email-changed', link."ordinal", link."rank", link.id, '', '', link."createdAt",
    CASE WHEN link."expiresAt" > u."disabledAt" THEN '9999-01-01T00:00:00.000+00:00' ELSE link."expiresAt" END,
    CASE WHEN link."expiresAt" > u."disabledAt" THEN link."expiresAt" END,
    json_build_object(
        'name', u."name",
        'language', u."language",
        'fields', coalesce(u."fieldValues", '{}')::json,
        'passkeysOnlySince', CASE WHEN u."passkeysOnlySince" < link."createdAt"
            THEN to_char(u."passkeysOnlySince", 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') END,
        'phone', CASE WHEN u."phone" IS NOT NULL AND coalesce(u."phoneSince" < link."createdAt", true)
            THEN json_build_object('number', u."phone", 'since', to_char(u."phoneSince", 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')) END,
        'authenticator', CASE WHEN link."authenticatorId" IS NOT NULL
            THEN json_build_object('id', link."authenticatorId", 'since', to_char(u."authenticatorSince", 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')) END,
        'recoveryCodeIds', (SELECT coalesce(json_agg(id), '[]') FROM "RecoveryCode"
            WHERE "userId" = u.id AND "removedAt" IS NULL AND link."authenticatorId" IS NOT NULL
                AND ("createdAt" < link."createdAt" OR u."authenticatorSince" >= link."createdAt")),
        'passkeyIds', (SELECT coalesce(json_agg(id), '[]') FROM "Passkey"
            WHERE "userId" = u.id AND "removedAt" IS NULL AND "createdAt" < link."createdAt"),
        'passkeyNames', (SELECT coalesce(json_object_agg(id, name), '{}') FROM "Passkey"
            WHERE "userId" = u.id AND "removedAt" IS NULL AND "createdAt" < link."createdAt"),
        'identityIds', (SELECT coalesce(json_agg(id), '[]') FROM "Identity"
            WHERE "userId" = u.id AND "removedAt" IS NULL AND "createdAt" < link."createdAt")
    )::text
FROM "KeptMove" link JOIN "User" u ON u.id = link."userId";

UPDATE "Verification" SET "expiresAt" = link."expiresAt" FROM "TakeBack" link
WHERE link.id = "Verification".id AND link.id IN (SELECT id FROM "KeptMove");

DROP TABLE "KeptMove";
DROP TABLE "Move";
