ALTER TABLE "Session" ADD COLUMN "strong" BOOLEAN;
ALTER TABLE "Session" ADD COLUMN "waysIn" TEXT;
ALTER TABLE "Session" ADD COLUMN "factorAdded" TEXT;
ALTER TABLE "OpenIdGrant" ADD COLUMN "waysIn" TEXT;
ALTER TABLE "Grant" ADD COLUMN "waysIn" TEXT;

-- Existing rows tell only what kind of way in opened them, so removing any of that kind ends them.
UPDATE "Session" SET "waysIn" = trim(
    CASE WHEN 'provider' IN ("proof", "firstFactor") THEN 'linked-account-unknown ' ELSE '' END ||
    CASE "proof" WHEN 'passkey' THEN 'passkey-unknown'
        WHEN 'second-factor' THEN 'authenticator-unknown recovery-codes-unknown' ELSE '' END);
UPDATE "OpenIdGrant" SET "waysIn" = trim(
    CASE WHEN "amr" LIKE '%fed%' THEN 'linked-account-unknown ' ELSE '' END ||
    CASE WHEN "amr" LIKE '%pop%' THEN 'passkey-unknown'
        WHEN "amr" LIKE '%otp%' THEN 'authenticator-unknown recovery-codes-unknown' ELSE '' END);
UPDATE "Grant" SET "waysIn" = 'linked-account-unknown' WHERE "proof" = 'provider';

-- A set of recovery codes is now known by its time, which could differ by a millisecond within it.
UPDATE "RecoveryCode" SET "createdAt" = (
    SELECT min(other."createdAt") FROM "RecoveryCode" other
    WHERE other."userId" = "RecoveryCode"."userId" AND other."removedAt" IS NULL)
WHERE "removedAt" IS NULL;
