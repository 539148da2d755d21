ALTER TABLE "User" ADD COLUMN "username" TEXT;
CREATE TABLE "TakenUsername" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "userId" TEXT REFERENCES "User" ("id") ON DELETE SET NULL ON UPDATE CASCADE
);
CREATE INDEX "TakenUsername_userId_idx" ON "TakenUsername"("userId");

ALTER TABLE "OpenIdClient" ADD COLUMN "isService" BOOLEAN NOT NULL DEFAULT false;
ALTER TABLE "OpenIdClient" ADD COLUMN "apis" TEXT NOT NULL DEFAULT '';
ALTER TABLE "OpenIdClient" ADD COLUMN "apiScopes" TEXT NOT NULL DEFAULT '';
ALTER TABLE "OpenIdClient" ADD COLUMN "backchannelLogoutUri" TEXT;
ALTER TABLE "OpenIdClient" ADD COLUMN "refreshGrace" INTEGER NOT NULL DEFAULT 0;

ALTER TABLE "OpenIdGrant" ADD COLUMN "family" TEXT;
CREATE INDEX "OpenIdGrant_family_idx" ON "OpenIdGrant"("family");

CREATE TABLE "Api" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "scopes" TEXT NOT NULL,
    "createdAt" DATETIME NOT NULL
);

CREATE TABLE "AppSession" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "clientId" TEXT NOT NULL REFERENCES "OpenIdClient" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    "userId" TEXT NOT NULL,
    "sessionId" TEXT REFERENCES "Session" ("id") ON DELETE SET NULL ON UPDATE CASCADE,
    "signedInAt" DATETIME NOT NULL
);
CREATE INDEX "AppSession_sessionId_clientId_idx" ON "AppSession"("sessionId", "clientId");
CREATE INDEX "AppSession_userId_clientId_idx" ON "AppSession"("userId", "clientId");
CREATE INDEX "AppSession_signedInAt_idx" ON "AppSession"("signedInAt");
CREATE INDEX "AppSession_clientId_idx" ON "AppSession"("clientId");
