-- A stored signup does not say whether its code was typed, and a stored passkey session does not
-- say whether its passkey was settled. In doubt they become weak, which ends none of them.
UPDATE "Session" SET "strong" = false
WHERE "strong" AND ("proof" = 'inbox' OR "userId" IN (SELECT "userId" FROM "TakeBack"));
