ALTER TABLE "TakeBack" ADD COLUMN "rank" INTEGER NOT NULL DEFAULT 0;
ALTER TABLE "TakeBack" ADD COLUMN "sessionId" TEXT;
ALTER TABLE "TakeBack" ADD COLUMN "waysIn" TEXT NOT NULL DEFAULT '';
ALTER TABLE "TakeBack" ADD COLUMN "needsPasskey" BOOLEAN NOT NULL DEFAULT false;
ALTER TABLE "TakeBack" ADD COLUMN "pausedExpiresAt" TIMESTAMP(3);

-- A stored link does not say which session made its change, so each is confirmed by itself.
-- The links of one address now last as long as its last one.
UPDATE "TakeBack" SET "sessionId" = "id", "rank" = same."rank", "expiresAt" = same."last"
FROM (
    SELECT "userId", "email", min("ordinal") AS "rank", max("expiresAt") AS "last" FROM "TakeBack"
    WHERE "id" IN (SELECT "id" FROM "Verification" WHERE "state" = 'pending')
    GROUP BY "userId", "email"
) same
WHERE same."userId" = "TakeBack"."userId" AND same."email" = "TakeBack"."email"
    AND "id" IN (SELECT "id" FROM "Verification" WHERE "state" = 'pending');

-- The week stands still while the account is disabled.
UPDATE "TakeBack" SET "pausedExpiresAt" = "expiresAt", "expiresAt" = '9999-01-01T00:00:00.000+00:00'
WHERE "sessionId" IS NOT NULL
    AND "expiresAt" > (SELECT "disabledAt" FROM "User" WHERE "id" = "TakeBack"."userId");

UPDATE "Verification" SET "expiresAt" = link."expiresAt" FROM "TakeBack" link
WHERE link."id" = "Verification"."id" AND "state" = 'pending';
