-- A take-back that left the authenticator out brought its recovery codes back, though nothing needed
-- them. They are marked as removed, so that a new authenticator does not put them to work again.
UPDATE "RecoveryCode" SET "removedAt" = "createdAt"
WHERE "removedAt" IS NULL AND "userId" IN (
  SELECT "id" FROM "User" WHERE "authenticatorSince" IS NULL AND "passkeysOnlySince" IS NULL
);
