-- The operator's invitations did not name who sent them. The entry that was written to the audit
-- log in the same transaction does.
UPDATE "Verification" SET "subject" = (
    SELECT CASE WHEN entry."actorKind" IN ('admin', 'key') THEN 'operator ' || entry."actorId" END
    FROM "AuditEntry" entry
    WHERE entry."targetName" = "Verification"."target" AND entry."action" = 'invitation.send'
        AND entry."createdAt" BETWEEN "Verification"."createdAt"
            AND "Verification"."createdAt" + INTERVAL '5 seconds'
    ORDER BY entry."id" LIMIT 1)
WHERE "purpose" = 'invitation' AND "state" = 'pending' AND "subject" IS NULL;

-- An invitation ends if its sender can no longer invite, or if its account has since been erased or
-- removed from a group.
UPDATE "Verification" SET "state" = 'ended', "copy" = NULL
WHERE "purpose" = 'invitation' AND "state" = 'pending' AND (
    "subject" LIKE 'operator %' AND substr("subject", 10) NOT IN (
        SELECT "id" FROM "ApiKey" WHERE "revokedAt" IS NULL
        UNION
        SELECT account."id" FROM "User" account JOIN "Membership" ON "userId" = account."id"
        WHERE "groupName" = 'admin' AND "disabledAt" IS NULL AND "deletedAt" IS NULL)
    OR EXISTS (
        SELECT 1 FROM "AuditEntry" entry
        WHERE entry."targetName" = "Verification"."target"
            AND entry."action" IN ('user.delete', 'group.remove')
            AND entry."createdAt" > "Verification"."lastSentAt"));
